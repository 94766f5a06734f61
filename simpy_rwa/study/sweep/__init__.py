"""The question of ``run``: how much does each algorithm block at each load?"""
