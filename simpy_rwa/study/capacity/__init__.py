"""The question of ``capacity``: what load does each algorithm carry at a given blocking?"""
