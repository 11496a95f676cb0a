"""Charts and figures of one system: its reliability, availability, downtime and uncertainty."""
