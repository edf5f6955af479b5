"""Time and memory, beside the peers on the same inputs."""
