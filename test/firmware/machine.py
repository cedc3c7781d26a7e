# Stands in for a board's `machine`, with a model of the RM3100. WORLD names the file that board.c describes.
import math
import os
import random
import time


def Pin(number):
    return number


class I2C:
    def __init__(self, *arguments, **settings):
        self.world = [0, 0, 0, 0, 0]
        self.turns = 0
        self.measured_at = time.ticks_us()
        self.power_up()

    def power_up(self):
        self.registers = bytearray(64)
        self.registers[4:10] = bytes([0, 200] * 3)
        self.registers[0x0B] = 0x96
        self.registers[0x36] = 0x22

    def read_world(self):
        with open(os.getenv("WORLD")) as file:
            world = [float(word) for word in file.read().split()] or self.world
        if world[3] != self.world[3]:
            self.power_up()
        self.world = world

    def measure(self, seconds):
        offset, wanted_turns, hertz = self.world[:3]
        self.turns = min(self.turns + hertz * seconds, wanted_turns)
        angle = 2 * math.pi * self.turns
        for axis, value in enumerate([20 + offset + 6 * math.cos(angle), -5 + 3 * math.sin(angle), 45]):
            gain = 0.3671 * int.from_bytes(self.registers[4 + 2 * axis : 6 + 2 * axis], "big") + 1.5
            counts = round(value * gain) + random.randint(-1, 1)
            self.registers[0x24 + 3 * axis : 0x27 + 3 * axis] = (counts & 0xFFFFFF).to_bytes(3, "big")
        self.registers[0x34] = 0x80

    def readfrom_mem(self, address, register, count):
        period_us = round(2 ** (self.registers[0x0B] - 0x92) / 600 * 1e6)
        elapsed_us = time.ticks_diff(time.ticks_us(), self.measured_at)
        if register == 0x34 and elapsed_us >= period_us:
            self.measured_at = time.ticks_add(self.measured_at, elapsed_us - elapsed_us % period_us)
            self.read_world()
            if self.registers[1] & 1:
                self.measure((elapsed_us - elapsed_us % period_us) / 1e6)
        if register == 0x24:
            self.registers[0x34] = 0
        return bytes(self.registers[register : register + count])

    def writeto_mem(self, address, register, values):
        self.registers[register : register + len(values)] = values
        self.registers[0x34] = 0
        if register == 0:
            self.read_world()
            self.measure(0)
            if self.registers[0x33] & 0x80:
                self.registers[0x33] |= 0x30 if self.world[4] else 0x70
