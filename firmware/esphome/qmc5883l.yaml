# A QMC5883L on an ESP32, for the input node of node-red-contrib-rm3100. Put wifi_ssid and wifi_password in secrets.yaml.

# Settings
substitutions:
  name: magnetometer
  broker: 192.168.1.2
  topic: rm3100/sensor/readings # Give each board its own.
  sda_pin: GPIO21
  scl_pin: GPIO22
  # 20 readings a second suit a driveway or a gas meter. For water use 20ms, which can count 22 turns a second.
  interval: 50ms

esphome:
  name: ${name}

esp32:
  board: esp32dev

# A line in the log for each reading would slow the board down.
logger:
  level: WARN

wifi:
  ssid: !secret wifi_ssid
  password: !secret wifi_password
  # Power saving delays messages by hundreds of milliseconds.
  power_save_mode: none

mqtt:
  broker: ${broker}
  # The readings are for Node-RED. They would flood Home Assistant's recorder.
  discovery: false

i2c:
  sda: ${sda_pin}
  scl: ${scl_pin}
  frequency: 400kHz

sensor:
  - platform: qmc5883l
    address: 0x0D
    update_interval: ${interval}
    # The wider range leaves room for a meter's magnet, and the chip's own averaging is the only filter. A delta or
    # throttle filter would hide a meter's turns, and make a quiet drive look like a dead sensor.
    range: 800uT
    oversampling: 512x
    field_strength_x:
      id: field_x
    field_strength_y:
      id: field_y
    field_strength_z:
      id: field_z
      # This axis is updated last, so all three go out in one message, with their time.
      on_value:
        - mqtt.publish:
            topic: ${topic}
            payload: !lambda |-
              return str_sprintf("{\"ms\":%lu,\"x\":%.2f,\"y\":%.2f,\"z\":%.2f,\"unit\":\"uT\"}",
                                 (unsigned long) millis(), id(field_x).state, id(field_y).state, x);
