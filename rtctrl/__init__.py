"""rtctrl"""
