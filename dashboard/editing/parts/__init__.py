"""Changes to the data of parts, such as their lives, proof tests and spares."""
