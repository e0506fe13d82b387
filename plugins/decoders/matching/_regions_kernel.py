"""Regions spread over the graph, and a queue says what they meet next. `layout` defines the terms."""

from framework.jit import inline, lean_kernel

from .layout import GROWING, SHRINKING, Work, signed

NEVER = 2**63 - 1


@inline
def arc_event(work: Work, level: int, grower: int, arc: int) -> int:
    """When a growing node's region gets to the other end of an arc, or to the region that comes from there."""
    head = work.nodes[work.arcs[arc].head]
    gap = work.weights[work.arcs[arc].bit] - level - head.level
    event = gap << (work.place_bits + 1) >> signed(head.grower != 0) | 1 << work.place_bits | arc
    return NEVER if head.grower == grower else event


@inline
def next_event(work: Work, node: int) -> int:
    level = work.nodes[node].level
    grower = signed(work.nodes[node].grower)
    earliest = NEVER
    arc = work.starts[node]
    end = work.starts[node + 1]
    while arc < end:
        earliest = min(earliest, arc_event(work, level, grower, arc))
        arc += 1
    return earliest


@inline
def push(work: Work, event: int) -> None:
    queue = work.queue
    place = work.counts[0].queued
    work.counts[0].queued = place + 1
    while place and queue[(place - 1) >> 1] > event:
        queue[place] = queue[(place - 1) >> 1]
        place = (place - 1) >> 1
    queue[place] = event


@inline
def pop(work: Work) -> int:
    queue = work.queue
    earliest: int = queue[0]
    size = work.counts[0].queued - 1
    work.counts[0].queued = size
    last = queue[size]
    place = 0
    child = 1
    while child < size:
        child += queue[child + 1] < queue[child]
        if last <= queue[child]:
            break
        queue[place] = queue[child]
        place = child
        child = 2 * child + 1
    queue[place] = last
    return earliest


@lean_kernel
def schedule_node(work: Work, node: int) -> None:
    event = next_event(work, node)
    work.claims[work.nodes[node].claim].event = event
    push(work, event)


@inline
def warn_neighbours(work: Work, region: int) -> None:
    """A region has stopped shrinking, so those that grow beside it may meet it sooner than they expect."""
    claim = work.regions[region].first
    while claim:
        node = work.claims[claim].node
        for arc in range(work.starts[node], work.starts[node + 1]):
            head = signed(work.arcs[arc].head)
            if work.nodes[head].grower and next_event(work, head) < work.claims[work.nodes[head].claim].event:
                schedule_node(work, head)
        claim = work.claims[claim].next


@lean_kernel
def schedule(work: Work, region: int, until: int) -> None:
    """Queue the events of a region. If it grows, those of its claims up to the claim `until`."""
    own = work.regions[region]
    if own.pace == SHRINKING:
        push(work, 2 * own.base << work.place_bits | work.links[own.up].source)
    elif own.pace == GROWING:
        claim = own.first
        while claim != until:
            schedule_node(work, work.claims[claim].node)
            claim = work.claims[claim].next


@inline
def hold(work: Work, region: int, claim: int) -> None:
    """Add a claim to a region's list, and show its node to the neighbours."""
    own = work.regions[region]
    held = work.claims[claim]
    held.region = region
    held.next = own.first
    own.first = claim
    node = work.nodes[held.node]
    node.claim = claim
    node.level = 0 if own.pace == SHRINKING else held.offset + own.base
    node.grower = region if own.pace == GROWING else 0


@inline
def radius_of(work: Work, region: int) -> int:
    radius: int = work.regions[region].base + work.regions[region].pace * work.counts[0].now
    return radius


@inline
def still_holds(work: Work, claim: int, radius: int) -> bool:
    """Shrinking costs no work. A region lets go of the nodes that it has left when its pace next changes."""
    held = work.claims[claim]
    node = work.nodes[held.node]
    if node.claim != claim:
        return False
    if held.offset + radius < 0:
        node.claim = 0
        return False
    return True


@lean_kernel
def hand_over(work: Work, region: int, heir: int, pace: int) -> None:
    """Give a region a new pace, and its claims to `heir`: itself, or a new blossom round it."""
    own = work.regions[region]
    radius = radius_of(work, region)
    own.base = radius - pace * work.counts[0].now
    own.pace = pace
    claim = own.first
    own.first = 0
    while claim:
        following = work.claims[claim].next
        if still_holds(work, claim, radius):
            work.claims[claim].offset += 0 if heir == region else radius
            hold(work, heir, claim)
        claim = following


@inline
def add_step(work: Work, trail: int, bit: int) -> int:
    step: int = work.counts[0].steps
    work.counts[0].steps = step + 1
    work.steps[step].bit = bit
    work.steps[step].before = trail
    return step


@inline
def add_claim(work: Work, region: int, node: int, source: int, trail: int) -> None:
    claim = work.counts[0].claims
    work.counts[0].claims = claim + 1
    held = work.claims[claim]
    held.node = node
    held.source = source
    held.trail = trail
    held.offset = -radius_of(work, region)
    hold(work, region, claim)


@inline
def add_region(work: Work) -> int:
    """It has no radius yet, and grows."""
    region: int = work.counts[0].regions
    work.counts[0].regions = region + 1
    own = work.regions[region]
    own.base = -work.counts[0].now
    own.pace = GROWING
    own.first = 0
    own.mate = 0
    own.mark = 0
    own.blossom = 0
    own.shortcut = 0
    return region


@inline
def add_link(work: Work, source: int, target: int, trail: int, rest: int) -> int:
    """Its path has the edges of both trails."""
    while rest:
        trail = add_step(work, trail, work.steps[rest].bit)
        rest = work.steps[rest].before
    link: int = work.counts[0].links
    work.counts[0].links = link + 2
    work.links[link].source = source
    work.links[link].trail = trail
    work.links[link + 1].source = target
    work.links[link + 1].trail = trail
    return link


@inline
def start_of(work: Work, link: int) -> int:
    region: int = work.claims[work.links[link].source].region
    return region


@inline
def end_of(work: Work, link: int) -> int:
    return start_of(work, link ^ 1)
