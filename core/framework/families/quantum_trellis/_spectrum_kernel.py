from ...jit import fill, lean_kernel
from ...protocols import Array


@lean_kernel
def extend_paths(branches: Array, sums: Array, steps: int, paths: Array) -> None:
    """paths: (2, states, types, weights), whose halves take turns. sums: (types, types), or -1 for one too heavy."""
    _, states, types, weights = paths.shape
    for step in range(steps):
        before = paths[step & 1]
        after = paths[~step & 1]
        for state in range(states):
            for kind in range(types):
                fill(after[state, kind], 0.0)
        for branch in range(len(branches)):
            added = branches[branch, 3]
            count = float(branches[branch, 4])
            for kind in range(types):
                total = sums[branches[branch, 2], kind]
                if total >= 0:
                    source = before[branches[branch, 0], kind]
                    target = after[branches[branch, 1], total, added:]
                    for weight in range(weights - added):
                        target[weight] += count * source[weight]
