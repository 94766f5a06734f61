"""The question of ``risks``: which link, group or node hurts most when it fails?"""
