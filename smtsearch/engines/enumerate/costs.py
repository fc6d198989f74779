"""What a scan takes, as in `Finding.work`. It is apart from the scan so that planning needs no NumPy."""

SHARD_MANIPULATIONS = 1_200_000


def scanning_work(manipulations: int) -> int:
    """Nearly all of it goes into finding the class of each manipulated tournament."""
    return 3 * manipulations // 4
