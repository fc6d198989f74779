"""The searches. Each takes any rule that it can read, and none knows a rule by name."""
