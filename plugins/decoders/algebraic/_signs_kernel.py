import numpy as np

from framework import Array
from framework.jit import lean_kernel


@lean_kernel
def signs(llrs: Array, bits: Array) -> bool:
    """Both are flat. Returns whether all LLRs are numbers."""
    missing = np.int32(0)
    for index in range(len(llrs)):
        bits[index] = llrs[index] < 0
        missing = np.int32(missing | np.int32(llrs[index] != llrs[index]))
    return not missing
