"""Our own circuits, for hardware that resets and measures in the Z basis only."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import stim


def in_z_basis(circuit: "stim.Circuit") -> "stim.Circuit":
    """Each RX gets a layer of H after its own, and each MX one before. A qubit must be reset after an MX."""
    import stim

    changed = stim.Circuit()
    waiting: list[stim.GateTarget] = []  # the qubits that an RX of this layer has reset
    for step in circuit:
        if isinstance(step, stim.CircuitRepeatBlock):
            changed.append(stim.CircuitRepeatBlock(step.repeat_count, in_z_basis(step.body_copy())))
        elif step.name == "RX":
            changed.append("R", step.targets_copy())
            waiting += step.targets_copy()
        elif step.name == "MX":
            if not len(changed) or changed[-1].name != "TICK":
                changed.append("TICK")
            changed.append("H", step.targets_copy())
            changed.append("TICK")
            changed.append("M", step.targets_copy())
        elif step.name == "TICK" and waiting:
            changed.append("TICK")
            changed.append("H", waiting)
            changed.append("TICK")
            waiting = []
        else:
            changed.append(step)
    return changed
