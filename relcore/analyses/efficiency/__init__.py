"""What does each engine's answer cost?"""
