"""The problems that Pipeplan solves, each as one object."""
