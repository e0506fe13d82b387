"""Work that numpy does in place of a kernel, so that a short run need not wait for the compiler."""


class Allowance:
    """So many entries for the whole process. It should lose about as much time as the kernel takes to get ready."""

    def __init__(self, entries: int) -> None:
        self.left = entries

    def covers(self, entries: int) -> bool:
        self.left -= entries
        return self.left >= 0
