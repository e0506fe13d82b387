"""A channel, a soft decoder and a second stage, each of which combines with the built-in parts.

framework run --code wifi-ldpc --channel impulsive:share=0.05 --ebn0 3
framework run --code product:rows=hamming --decoder turbo:decoder=all-words --ebn0 3
framework run --code surface:d=5 --decoder cascade:first=bp,then=flip-doubtful --p 0.03
"""

from framework import hookimpl


@hookimpl
def framework_channels() -> dict[str, str]:
    return {"impulsive": "three_parts.impulsive:Impulsive"}


@hookimpl
def framework_decoders() -> dict[str, str]:
    return {"all-words": "three_parts.all_words:AllWords", "flip-doubtful": "three_parts.flip_doubtful:FlipDoubtful"}
