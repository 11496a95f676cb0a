"""Total hazard with cuts found as needed, and importance sampling."""
