"""A rate over seeded runs, without the runs that could no longer change the verdict."""


def holds_in(least, runs, holds):
    """Whether `holds(seed)` for at least `least` of the seeds from 0 to `runs` − 1."""
    hits = 0
    for seed in range(runs):
        hits += holds(seed)
        if hits >= least:
            return True
    return False
