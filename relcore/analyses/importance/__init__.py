"""Which parts and cut sets matter most?"""
