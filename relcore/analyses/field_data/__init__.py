"""Which life do the field data show?"""
