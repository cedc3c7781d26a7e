# Reads an RM3100 on a Pico W or an ESP32, and publishes short batches of readings over MQTT, for the input node of
# node-red-contrib-rm3100. It needs no library. Copy it to the board as main.py.

import json
import socket
import time

import machine
import network

# Settings
WIFI_NAME = "your network"
WIFI_PASSWORD = "your password"
BROKER = "192.168.1.2"
BROKER_PORT = 1883
BROKER_USER = ""  # Leave both blank for a broker without a login.
BROKER_PASSWORD = ""
TOPIC = "rm3100/sensor/readings"  # Give each board its own.
SDA_PIN = 4
SCL_PIN = 5
I2C_ADDRESS = 0x20  # 0x20 to 0x23
RATE_CODE = 0x96  # 0x94 is 150 readings a second, 0x95 is 75, 0x96 is 37 and 0x97 is 18
CYCLE_COUNT = 100  # More gives less noise. Above 190, the chip cannot reach 150 a second.
BATCH_MS = 250

POLL, CMM, CYCLE_COUNTS, SUMS, TMRC, RESULTS, BIST, STATUS, REVID = 0x00, 0x01, 0x04, 0x0A, 0x0B, 0x24, 0x33, 0x34, 0x36
ALL_AXES, CONTINUOUS, SELF_TEST, DATA_READY = 0x70, 0x79, 0x8F, 0x80
COUNTS_PER_MICROTESLA = 0.3671 * CYCLE_COUNT + 1.5
# A brown-out resets the chip, which then stops measuring. So this long without a reading sets it up again.
TIME_LIMIT_MS = 500


class ChipError(Exception):
    pass


class Chip:
    def __init__(self):
        self.bus = machine.I2C(0, sda=machine.Pin(SDA_PIN), scl=machine.Pin(SCL_PIN), freq=400_000)
        self.is_running = False
        # The ticks wrap after some days, so the time since boot is added up here.
        self.ticks = time.ticks_ms()
        self.ms = 0

    def read(self, register, count=1):
        return self.bus.readfrom_mem(I2C_ADDRESS, register, count)

    def write(self, register, *values):
        self.bus.writeto_mem(I2C_ADDRESS, register, bytes(values))

    def wait_for_data(self):
        start = time.ticks_ms()
        while not self.read(STATUS)[0] & DATA_READY:
            if time.ticks_diff(time.ticks_ms(), start) > TIME_LIMIT_MS:
                raise ChipError("the chip has stopped measuring")
            time.sleep_ms(1)

    def set_up(self):
        if self.read(REVID)[0] != 0x22:
            raise ChipError("the chip is no RM3100")
        self.write(CMM, 0)
        time.sleep_ms(20)  # A measurement may still be under way.
        self.write(BIST, SELF_TEST)
        self.write(POLL, ALL_AXES)
        self.wait_for_data()
        coils = self.read(BIST)[0] & ALL_AXES
        self.write(BIST, 0)
        if coils != ALL_AXES:
            raise ChipError("a coil fails the self-test")
        if self.read(SUMS)[0] > 1:  # Other programs leave the chip adding up measurements.
            self.write(SUMS, 1)
        self.write(CYCLE_COUNTS, *([CYCLE_COUNT >> 8, CYCLE_COUNT & 0xFF] * 3))
        self.write(TMRC, RATE_CODE)
        self.write(CMM, CONTINUOUS)
        self.is_running = True

    def reading(self):
        self.wait_for_data()
        results = self.read(RESULTS, 9)
        ticks = time.ticks_ms()
        self.ms += time.ticks_diff(ticks, self.ticks)
        self.ticks = ticks
        counts = [int.from_bytes(results[at : at + 3], "big") for at in (0, 3, 6)]
        x, y, z = [((each ^ 0x800000) - 0x800000) / COUNTS_PER_MICROTESLA for each in counts]
        return '{"ms":%d,"x":%.3f,"y":%.3f,"z":%.3f,"unit":"uT"}' % (self.ms, x, y, z)

    def next_message(self):
        """A batch of readings, or an error."""
        try:
            if not self.is_running:
                self.set_up()
            readings = [self.reading()]
            start = self.ms
            while self.ms - start < BATCH_MS:
                readings.append(self.reading())
            return "[%s]" % ",".join(readings)
        except (ChipError, OSError) as error:
            self.is_running = False
            time.sleep(1)
            return json.dumps({"error": str(error) if isinstance(error, ChipError) else "no RM3100 answers"})


def mqtt_text(text):
    data = text.encode()
    return len(data).to_bytes(2, "big") + data


def mqtt_packet(kind, body):
    header, length = [kind], len(body)
    while length > 127:
        header.append(length & 127 | 128)
        length >>= 7
    return bytes(header + [length]) + body


def join_wifi():
    wifi = network.WLAN(network.STA_IF)
    wifi.active(True)
    if not wifi.isconnected():
        wifi.disconnect()
        wifi.connect(WIFI_NAME, WIFI_PASSWORD)
    for _ in range(20):
        if wifi.isconnected():
            return
        time.sleep(1)
    raise OSError("no Wi-Fi")


def connect(link):
    """MQTT 3.1.1, with a clean session and a keep-alive of 60 s, which the batches satisfy."""
    link.settimeout(5)
    link.connect(socket.getaddrinfo(BROKER, BROKER_PORT)[0][-1])
    flags, login = (0xC2, mqtt_text(BROKER_USER) + mqtt_text(BROKER_PASSWORD)) if BROKER_USER else (0x02, b"")
    client = mqtt_text(TOPIC.replace("/", "-"))
    link.write(mqtt_packet(0x10, mqtt_text("MQTT") + bytes([4, flags, 0, 60]) + client + login))
    if link.read(4) != b"\x20\x02\x00\x00":
        raise OSError("the broker refuses the login")


def main():
    chip = Chip()
    while True:
        link = socket.socket()
        try:
            join_wifi()
            connect(link)
            while True:
                link.write(mqtt_packet(0x30, mqtt_text(TOPIC) + chip.next_message().encode()))
        except OSError as error:
            print("Connecting again, after:", error)
            link.close()
            time.sleep(2)


if __name__ == "__main__":
    main()
