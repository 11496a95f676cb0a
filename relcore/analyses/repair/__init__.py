"""How much of the time is a repaired system down, how often, and because of what?"""
