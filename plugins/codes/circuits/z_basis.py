"""Our own circuits, for hardware that resets and measures in the Z basis only."""

from typing import Any


def in_z_basis(circuit: Any) -> Any:
    """Each RX gets a layer of H after its own, and each MX one before. A qubit must be reset after an MX."""
    import stim

    lines: list[str] = []
    waiting: list[str] = []  # the qubits that an RX of this layer has reset
    for line in (line.strip() for line in str(circuit).splitlines()):
        name, _, targets = line.partition(" ")
        if name == "RX":
            lines.append(f"R {targets}")
            waiting.append(targets)
        elif name == "MX":
            lines += ["TICK"] * (lines[-1] != "TICK") + [f"H {targets}", "TICK", f"M {targets}"]
        elif name == "TICK" and waiting:
            lines += ["TICK", f"H {' '.join(waiting)}", "TICK"]
            waiting = []
        else:
            lines.append(line)
    return stim.Circuit("\n".join(lines))
