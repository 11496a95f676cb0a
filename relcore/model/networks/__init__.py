"""Networks and block diagrams: nodes, links, subsystems and annotations."""
