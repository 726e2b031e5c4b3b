"""Sets of integer points that linear relations, floors and quantifiers describe."""
