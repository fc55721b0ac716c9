"""The files that Pipeplan reads and writes: scenario, instance and result."""
