"""Running tasks in processes that can be killed: time limits, workers and clusters."""
