"""The question of ``dimension``: how many fibers does each link need?"""
