// Reads an RM3100, and prints one line of JSON for each reading, for the input node of node-red-contrib-rm3100:
//   {"ms":123456,"x":20.123,"y":-5.210,"z":45.301,"unit":"uT"}
// The chip takes 3.3 V, so a 5 V board needs a level shifter.

// Settings
#ifndef USE_SPI
#define USE_SPI 0  // 0 for I2C, 1 for SPI
#endif
#ifndef RATE_CODE
#define RATE_CODE 0x96  // 0x94 is 150 readings a second, 0x95 is 75, 0x96 is 37 and 0x97 is 18
#endif
const uint8_t I2C_ADDRESS = 0x20;  // 0x20 to 0x23
const uint8_t CHIP_SELECT_PIN = 10;
const uint16_t CYCLE_COUNT = 100;  // More gives less noise. Above 190, the chip cannot reach 150 a second.
const unsigned long BAUD = 115200;

#if USE_SPI
#include <SPI.h>
#else
#include <Wire.h>
#endif

enum Register : uint8_t { POLL = 0x00, CMM = 0x01, CYCLE_COUNTS = 0x04, SUMS = 0x0A, TMRC = 0x0B, RESULTS = 0x24, BIST = 0x33, STATUS = 0x34, REVID = 0x36 };
const uint8_t ALL_AXES = 0x70, CONTINUOUS = 0x79, SELF_TEST = 0x8F, DATA_READY = 0x80;
const float COUNTS_PER_MICROTESLA = 0.3671 * CYCLE_COUNT + 1.5;
// A brown-out resets the chip, which then stops measuring. So this long without a reading sets it up again.
const unsigned long TIME_LIMIT_MS = 500;

bool isRunning = false;

#if USE_SPI
void beginBus() {
  digitalWrite(CHIP_SELECT_PIN, HIGH);
  pinMode(CHIP_SELECT_PIN, OUTPUT);
  SPI.begin();
  SPI.beginTransaction(SPISettings(1000000, MSBFIRST, SPI_MODE0));
}

bool transfer(uint8_t first, uint8_t *bytes, uint8_t count) {
  digitalWrite(CHIP_SELECT_PIN, LOW);
  SPI.transfer(first);
  SPI.transfer(bytes, count);
  digitalWrite(CHIP_SELECT_PIN, HIGH);
  return true;
}

bool readBytes(uint8_t from, uint8_t *bytes, uint8_t count) { return transfer(from | 0x80, bytes, count); }
bool writeByte(uint8_t to, uint8_t value) { return transfer(to, &value, 1); }
#else
void beginBus() {
  Wire.begin();
  Wire.setClock(400000);
#ifdef WIRE_HAS_TIMEOUT
  Wire.setWireTimeout(25000, true);
#endif
}

bool readBytes(uint8_t from, uint8_t *bytes, uint8_t count) {
  Wire.beginTransmission(I2C_ADDRESS);
  Wire.write(from);
  if (Wire.endTransmission() != 0 || Wire.requestFrom(I2C_ADDRESS, count) != count) return false;
  for (uint8_t at = 0; at < count; at++) bytes[at] = Wire.read();
  return true;
}

bool writeByte(uint8_t to, uint8_t value) {
  Wire.beginTransmission(I2C_ADDRESS);
  Wire.write(to);
  Wire.write(value);
  return Wire.endTransmission() == 0;
}
#endif

// It is 0 if the chip does not answer.
uint8_t readByte(uint8_t from) {
  uint8_t value = 0;
  return readBytes(from, &value, 1) ? value : 0;
}

bool waitForData() {
  for (unsigned long startMs = millis(); millis() - startMs < TIME_LIMIT_MS;)
    if (readByte(STATUS) & DATA_READY) return true;
  return false;
}

// Returns what is wrong, or NULL.
const char *setUpChip() {
  if (readByte(REVID) != 0x22) return "no RM3100 answers";
  writeByte(CMM, 0);
  delay(20);  // A measurement may still be under way.
  writeByte(BIST, SELF_TEST);
  writeByte(POLL, ALL_AXES);
  bool passed = waitForData() && (readByte(BIST) & ALL_AXES) == ALL_AXES;
  writeByte(BIST, 0);
  if (!passed) return "a coil fails the self-test";

  if (readByte(SUMS) > 1) writeByte(SUMS, 1);  // Other programs leave the chip adding up measurements.
  bool written = true;
  for (uint8_t axis = 0; axis < 3; axis++)
    written &= writeByte(CYCLE_COUNTS + 2 * axis, CYCLE_COUNT >> 8) && writeByte(CYCLE_COUNTS + 2 * axis + 1, CYCLE_COUNT & 0xFF);
  return written && writeByte(TMRC, RATE_CODE) && writeByte(CMM, CONTINUOUS) ? NULL : "the chip refuses its settings";
}

bool printReading() {
  uint8_t bytes[9] = {};
  // An absent chip on SPI looks ready, so it is asked for its name too.
  if (!waitForData() || !readBytes(RESULTS, bytes, 9) || readByte(REVID) != 0x22) return false;
  Serial.print(F("{\"ms\":"));
  Serial.print(millis());
  for (uint8_t axis = 0; axis < 3; axis++) {
    const uint8_t *result = bytes + 3 * axis;
    long counts = (int8_t)result[0] * 65536L + result[1] * 256L + result[2];
    Serial.print(F(",\""));
    Serial.print("xyz"[axis]);
    Serial.print(F("\":"));
    Serial.print(counts / COUNTS_PER_MICROTESLA, 3);
  }
  Serial.println(F(",\"unit\":\"uT\"}"));
  return true;
}

void setup() {
  Serial.begin(BAUD);
  beginBus();
}

void loop() {
  if (isRunning && printReading()) return;
  const char *problem = setUpChip();
  isRunning = problem == NULL;
  if (isRunning) return;
  Serial.print(F("{\"error\":\""));
  Serial.print(problem);
  Serial.println(F("\"}"));
  delay(1000);
}
