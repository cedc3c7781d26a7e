# Stands in for a board's `network`. The computer's own is always there.
STA_IF = 0


class WLAN:
    def __init__(self, interface):
        self.is_active = False

    def active(self, is_active):
        self.is_active = is_active

    def isconnected(self):
        return self.is_active
