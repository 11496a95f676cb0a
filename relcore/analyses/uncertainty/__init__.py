"""What the parts' data leave unknown, carried to the system."""
