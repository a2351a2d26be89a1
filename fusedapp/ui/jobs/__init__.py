"""Who computes what and when: shared results, background jobs, turns and waits."""
