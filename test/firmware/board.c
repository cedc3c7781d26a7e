// An Arduino Uno in simavr, with a model of the RM3100 on I2C and SPI, and its UART on a pseudo-terminal.
// Usage: board SKETCH.elf WORLD. It prints the terminal's path. WORLD is a file that it reads again every 10 ms:
//   the offset of x in µT, the magnet's turns so far, its turns a second, the count of brown-outs, and 1 for a dead coil
#define _GNU_SOURCE
#include <avr_ioport.h>
#include <avr_spi.h>
#include <avr_twi.h>
#include <avr_uart.h>
#include <fcntl.h>
#include <math.h>
#include <sim_avr.h>
#include <sim_elf.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

static avr_t *avr;
static int terminal, brownouts, isDead, isAddressed, hasPointer;
static uint8_t registers[128], pointer, spiReads;
static double offset, turns, wantedTurns, hertz, nextAt;

static double seconds(void) { return (double)avr->cycle / avr->frequency; }

static void powerUp(void) {
  memset(registers, 0, sizeof registers);
  registers[5] = registers[7] = registers[9] = 200;
  registers[0x0B] = 0x96;
  registers[0x36] = 0x22;
}

static void measure(void) {
  double field[] = {20 + offset + 6 * cos(2 * M_PI * turns), -5 + 3 * sin(2 * M_PI * turns), 45};
  for (int axis = 0; axis < 3; axis++) {
    double gain = 0.3671 * (registers[4 + 2 * axis] << 8 | registers[5 + 2 * axis]) + 1.5;
    long counts = lround(field[axis] * gain) + rand() % 3 - 1;
    for (int byte = 0; byte < 3; byte++) registers[0x24 + 3 * axis + byte] = counts >> (16 - 8 * byte);
  }
  registers[0x34] = 0x80;
}

static uint8_t readRegister(void) {
  double period = pow(2, registers[0x0B] - 0x92) / 600;
  if (pointer == 0x34 && registers[1] & 1 && seconds() >= nextAt) {
    nextAt = fmax(nextAt + period, seconds() - period);
    measure();
  }
  if (pointer == 0x24) registers[0x34] = 0;
  return registers[pointer++ & 127];
}

static void writeRegister(uint8_t value) {
  if (!hasPointer) {
    pointer = value & 127;
    hasPointer = 1;
    return;
  }
  registers[0x34] = 0;
  if (pointer == 0) measure();
  if (pointer == 0 && registers[0x33] & 0x80) registers[0x33] |= isDead ? 0x30 : 0x70;
  registers[pointer++ & 127] = value;
}

static void onI2c(avr_irq_t *irq, uint32_t value, void *unused) {
  avr_twi_msg_irq_t message = {.u.v = value};
  avr_irq_t *answer = avr_io_getirq(avr, AVR_IOCTL_TWI_GETIRQ(0), TWI_IRQ_INPUT);
  uint8_t condition = message.u.twi.msg, address = message.u.twi.addr;
  if (condition & TWI_COND_START) {
    isAddressed = address >> 1 == 0x20;
    hasPointer = 0;
  }
  if (!isAddressed) return;
  if (condition & (TWI_COND_START | TWI_COND_WRITE)) avr_raise_irq(answer, avr_twi_irq_msg(TWI_COND_ACK, address, 1));
  if (condition & TWI_COND_WRITE) writeRegister(message.u.twi.data);
  if (condition & TWI_COND_READ) avr_raise_irq(answer, avr_twi_irq_msg(TWI_COND_READ, address, readRegister()));
}

static void onChipSelect(avr_irq_t *irq, uint32_t level, void *unused) { hasPointer = 0; }

static void onSpi(avr_irq_t *irq, uint32_t value, void *unused) {
  uint8_t answer = 0;
  if (!hasPointer) spiReads = value & 0x80;
  if (hasPointer && spiReads) answer = readRegister();
  else writeRegister(value);
  avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_SPI_GETIRQ(0), SPI_IRQ_INPUT), answer);
}

static void onUart(avr_irq_t *irq, uint32_t value, void *unused) {
  char byte = value;
  // While nobody reads the terminal, bytes are lost, as on a real port.
  if (write(terminal, &byte, 1) < 0) return;
}

static void readWorld(const char *path) {
  FILE *file = fopen(path, "r");
  int count = brownouts;
  if (fscanf(file, "%lf %lf %lf %d %d", &offset, &wantedTurns, &hertz, &count, &isDead) == 5 && count != brownouts) powerUp();
  brownouts = count;
  fclose(file);
}

int main(int argc, char **argv) {
  elf_firmware_t firmware = {0};
  elf_read_firmware(argv[1], &firmware);
  avr = avr_make_mcu_by_name("atmega328p");
  avr_init(avr);
  avr_load_firmware(avr, &firmware);
  avr->frequency = 16000000;
  uint32_t flags = 0;
  avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &flags);
  avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_TWI_GETIRQ(0), TWI_IRQ_OUTPUT), onI2c, NULL);
  avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_SPI_GETIRQ(0), SPI_IRQ_OUTPUT), onSpi, NULL);
  avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ('B'), 2), onChipSelect, NULL);
  avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT), onUart, NULL);

  struct termios raw;
  terminal = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
  grantpt(terminal);
  unlockpt(terminal);
  tcgetattr(terminal, &raw);
  cfmakeraw(&raw);
  tcsetattr(terminal, TCSANOW, &raw);
  printf("PORT %s\n", ptsname(terminal));
  fflush(stdout);

  powerUp();
  struct timespec start, now;
  clock_gettime(CLOCK_MONOTONIC, &start);
  for (long ms = 1;; ms++) {
    if (ms % 10 == 1) readWorld(argv[2]);
    turns = fmin(turns + hertz / 1000, wantedTurns);
    while (seconds() < ms / 1000.0) avr_run(avr);
    clock_gettime(CLOCK_MONOTONIC, &now);
    double ahead = seconds() - (now.tv_sec - start.tv_sec) - (now.tv_nsec - start.tv_nsec) / 1e9;
    if (ahead > 0) usleep(1e6 * ahead);
  }
}
