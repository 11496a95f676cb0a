"""How likely is the system to last, and for how long?"""
