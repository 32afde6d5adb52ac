"""More than one δ: that of each quadruple, and that of each of many inputs."""
