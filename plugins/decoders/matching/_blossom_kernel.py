"""Edmonds' blossom algorithm on regions of the graph. `layout` defines the terms.

Most sources are matched at once with a neighbour. Each of the others grows an alternating tree, while all else rests.
"""

from framework.jit import inline, lean_kernel, prefetch

from ._regions_kernel import (
    NEVER,
    add_claim,
    add_link,
    add_region,
    add_step,
    arc_event,
    end_of,
    hand_over,
    hold,
    pop,
    schedule,
    schedule_node,
    start_of,
    still_holds,
    warn_neighbours,
)
from .layout import GROWING, RESTING, SHRINKING, Work, signed

_FREE_EVENTS = 16  # a tree that needs no more is never interrupted


@inline
def _enlist(work: Work, region: int, up: int) -> None:
    work.regions[region].up = up
    work.regions[region].next = work.counts[0].member
    work.counts[0].member = region


@lean_kernel
def _join_tree(work: Work, region: int, up: int, pace: int) -> None:
    _enlist(work, region, up)
    hand_over(work, region, region, pace)
    schedule(work, region, 0)


@inline
def _parent(work: Work, region: int) -> int:
    return end_of(work, work.regions[region].up)


@lean_kernel
def _close_blossom(work: Work, link: int) -> None:
    """A link between two growing regions closes an odd cycle, which becomes one region."""
    regions = work.regions
    blossom = add_region(work)
    region = start_of(work, link)
    while region:
        regions[region].mark = blossom
        region = _parent(work, region)
    stem = end_of(work, link)
    while regions[stem].mark != blossom:
        regions[stem].around = regions[stem].up
        regions[stem].sibling = _parent(work, stem)
        stem = regions[stem].sibling
    region = start_of(work, link)
    regions[region].around = link
    regions[region].sibling = end_of(work, link)
    while region != stem:
        parent = _parent(work, region)
        regions[parent].around = regions[region].up ^ 1
        regions[parent].sibling = region
        region = parent
    regions[blossom].mate = regions[stem].mate
    _enlist(work, blossom, regions[stem].up)
    while not regions[region].blossom:
        regions[region].blossom = blossom
        was_shrinking = regions[region].pace == SHRINKING
        scheduled = regions[blossom].first
        hand_over(work, region, blossom, RESTING)
        if was_shrinking:
            schedule(work, blossom, scheduled)
        region = regions[region].sibling


@inline
def _child_with(work: Work, blossom: int, source: int) -> int:
    """Blossoms nest deeply at high noise, so the answer is noted at each region on the way."""
    regions = work.regions
    region = source
    child = 0
    while regions[child].blossom != blossom:
        child = region if regions[region].blossom == blossom else regions[region].shortcut
        region = regions[region].blossom
    while source != region:
        regions[source].shortcut = child
        source = regions[source].blossom
    return child


@lean_kernel
def _open_blossom(work: Work, blossom: int) -> int:
    """One child takes over the blossom's mate, and is returned. The others pair up round the cycle."""
    regions = work.regions
    stem = _child_with(work, blossom, work.links[regions[blossom].mate].source)
    regions[stem].mate = regions[blossom].mate
    regions[stem].blossom = 0
    region = regions[stem].sibling
    while region != stem:
        partner = regions[region].sibling
        regions[region].mate = regions[region].around
        regions[region].blossom = 0
        regions[partner].mate = regions[region].around ^ 1
        regions[partner].blossom = 0
        region = regions[partner].sibling
    regions[blossom].mate = 0
    regions[blossom].first = 0
    regions[blossom].pace = RESTING
    return stem


@lean_kernel
def _expand(work: Work, blossom: int) -> None:
    """A blossom has shrunk to nothing. The even way round its cycle stays in the tree."""
    regions = work.regions
    claim = regions[blossom].first
    while claim:
        held = work.claims[claim]
        following = held.next
        if still_holds(work, claim, 0):
            child = _child_with(work, blossom, held.source)
            held.offset -= regions[child].base
            hold(work, child, claim)
        claim = following
    entry = start_of(work, regions[blossom].up)
    stem = _open_blossom(work, blossom)
    goes_forward = regions[entry].mate == regions[entry].around
    first = entry if goes_forward else stem
    region = first
    last = stem if goes_forward else entry
    pace = SHRINKING
    behind = 0
    while True:
        up = behind ^ 1 if goes_forward else regions[region].around
        _join_tree(work, region, regions[blossom].up if region == entry else up, pace)
        if region == last:
            break
        behind = regions[region].around
        region = regions[region].sibling
        pace = -pace
    region = regions[last].sibling
    while region != first:
        warn_neighbours(work, region)
        region = regions[region].sibling


@inline
def _vanish(work: Work, region: int) -> None:
    if region > work.counts[0].sources:
        _expand(work, region)
        return
    # Its two neighbours in the tree now touch, through the source.
    below = work.links[work.regions[region].mate ^ 1]
    above = work.links[work.regions[region].up ^ 1]
    _close_blossom(work, add_link(work, below.source, above.source, below.trail, above.trail))


@inline
def _augment(work: Work, link: int) -> None:
    """Swap the links along the way from this one up to the root."""
    regions = work.regions
    while True:
        region = start_of(work, link)
        regions[region].mate = link
        regions[end_of(work, link)].mate = link ^ 1
        if not regions[region].up:
            break
        link = regions[_parent(work, region)].up ^ 1


@inline
def _rest_tree(work: Work) -> None:
    member = work.counts[0].member
    while member:
        hand_over(work, member, member, RESTING)
        member = work.regions[member].next


@inline
def _is_available(work: Work, region: int) -> bool:
    """Whether it is the boundary, or has no mate other than the boundary."""
    return region == 0 or end_of(work, work.regions[region].mate) == 0


@inline
def _cross(work: Work, arc: int) -> bool:
    """A growing region has covered an arc. Returns whether the tree's root is now matched."""
    head = signed(work.arcs[arc].head)
    near = work.claims[work.nodes[work.tails[arc]].claim]
    far = work.claims[work.nodes[head].claim]
    other = work.regions[far.region]
    trail = add_step(work, near.trail, signed(work.arcs[arc].bit))
    if head != work.boundary and (far.region == 0 or other.pace == SHRINKING):
        add_claim(work, near.region, head, near.source, trail)
        schedule_node(work, head)
        return False
    link = add_link(work, near.source, far.source, trail, far.trail)
    if other.pace == GROWING:
        _close_blossom(work, link)
    elif _is_available(work, far.region):
        _augment(work, link)
        return True
    else:
        _join_tree(work, far.region, link ^ 1, SHRINKING)
        _join_tree(work, end_of(work, other.mate), other.mate ^ 1, GROWING)
    return False


@lean_kernel
def _grow_tree(work: Work, root: int, patience: int) -> bool:
    """Match a region, or let it grow for the time `patience`. Returns False if there is no room left for that."""
    counts = work.counts[0]
    counts.now = 0
    counts.queued = 0
    counts.member = 0
    _join_tree(work, root, 0, GROWING)
    is_matched = False
    events = 0
    # An event can double the steps, queue one event for each claim, and add two of anything else.
    while not is_matched:
        if max(2 * counts.steps, counts.links, counts.claims, counts.regions, counts.queued) + 2 >= work.room:
            return False
        event = pop(work)
        place = event & ((1 << work.place_bits) - 1)
        time = event >> (work.place_bits + 1)
        events += 1
        if time > patience and events > _FREE_EVENTS:
            counts.now = max(counts.now, patience)
            break
        if not (event >> work.place_bits) & 1:
            region = work.claims[place].region
            if work.regions[region].pace == SHRINKING:
                counts.now = time
                _vanish(work, region)
            continue
        node = signed(work.tails[place])
        if event != work.claims[work.nodes[node].claim].event:
            continue
        if event == arc_event(work, work.nodes[node].level, signed(work.nodes[node].grower), place):
            counts.now = time
            is_matched = _cross(work, place)
        if not is_matched:
            schedule_node(work, node)
    _rest_tree(work)
    return True


@inline
def _first_meeting(work: Work, node: int) -> int:
    """As `next_event`, for a source that has no radius yet. Here each source that is not settled has the `grower` 1."""
    earliest = NEVER
    arc = work.starts[node]
    end = work.starts[node + 1]
    while arc < end:
        head = work.nodes[work.arcs[arc].head]
        gap = work.weights[work.arcs[arc].bit] - head.level
        earliest = min(earliest, gap << work.place_bits >> head.grower | arc)
        arc += 1
    return earliest


@inline
def _settle(work: Work, source: int) -> int:
    """Give a source the radius at which it first meets something, and match the two if the other is free."""
    node = work.claims[source].node
    event = _first_meeting(work, node)
    radius = event >> work.place_bits
    work.regions[source].base = radius
    work.nodes[node].level = radius
    work.nodes[node].grower = 0
    arc = work.arcs[event & ((1 << work.place_bits) - 1)]
    other = signed(work.nodes[arc.head].claim)
    # The link is made in any case, since a branch on this would be a guess.
    link = 2 * source
    work.steps[source].bit = arc.bit
    work.links[link].source = source
    work.links[link].trail = source
    work.links[link + 1].source = other
    work.links[link + 1].trail = source
    work.steps[source].before = 0
    is_free = (arc.head == work.boundary) | ((other > 0) & (other < source) & (work.regions[other].mate == 0))
    work.regions[source].mate = link * is_free
    work.regions[other * is_free].mate = link ^ 1
    return radius


@inline
def add_source(work: Work, source: int, node: int) -> None:
    own = work.regions[source]
    own.pace = RESTING
    own.first = source
    own.mark = 0
    own.blossom = 0
    own.shortcut = 0
    held = work.claims[source]
    held.node = node
    held.source = source
    held.region = source
    held.trail = 0
    held.offset = 0
    held.next = 0
    work.nodes[node].claim = source
    work.nodes[node].grower = 1
    prefetch(work.arcs, work.starts[node])
    prefetch(work.arcs, work.starts[node] + 8)


@inline
def match_sources(work: Work, sources: int) -> bool:
    """Give each source its `mate`, and leave the nodes free. Returns False if there is no room for that.

    There must be sources, a matching must exist, and there must be room for four times the sources.
    """
    counts = work.counts[0]
    counts.sources = sources
    counts.claims = counts.regions = counts.steps = sources + 1
    counts.links = 2 * (sources + 1)
    radii = 0
    for source in range(1, sources + 1):
        radii += _settle(work, source)
    has_room = True
    # Large trees take turns. One that grew alone would end as a vast blossom, which each later tree has to peel.
    patience = radii // (2 * sources)
    is_done = False
    while has_room and not is_done:
        is_done = True
        for source in range(1, sources + 1):
            if not work.regions[work.claims[source].region].mate and has_room:
                has_room = _grow_tree(work, work.claims[source].region, patience)
                is_done &= work.regions[work.claims[source].region].mate != 0
        patience += (patience >> 2) + 1
    blossom = counts.regions - 1
    while has_room and blossom > counts.sources:  # outer ones come first, and expanded ones have no mate
        if work.regions[blossom].mate:
            _open_blossom(work, blossom)
        blossom -= 1
    for claim in range(1, counts.claims):
        node = work.nodes[work.claims[claim].node]
        node.level = 0
        node.grower = 0
        node.claim = 0
    return has_room
