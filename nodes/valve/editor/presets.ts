/** What common valves take. Zigbee2MQTT's and Tasmota's are switches, which are on while the water is. */
export const PRESETS: Record<string, { closePayload: string; openPayload: string }> = {
  homeAssistant: { closePayload: "CLOSE", openPayload: "OPEN" },
  switch: { closePayload: "OFF", openPayload: "ON" },
  shelly: { closePayload: "off", openPayload: "on" },
  pin: { closePayload: "0", openPayload: "1" },
};
