"""The selection methods, each as a step that one node takes."""
