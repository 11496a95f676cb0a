"""What would a change to the design gain?"""
