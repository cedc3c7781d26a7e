// Preloaded into a program, this hands its calls on I2C, SPI and GPIO device files to server.js, where the project's
// simulator answers them. Each open device is one connection to the socket that RM3100_DEVICES names.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/gpio.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <linux/spi/spidev.h>
#include <poll.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <time.h>
#include <unistd.h>

// In the order of OPERATIONS in server.js.
enum { OPEN, I2C_ADDRESS, I2C_READ, I2C_WRITE, READ, SPI_MODE, SPI_TRANSFER, LINE_LEVEL, LINE_PENDING, CHIP_LABEL };

// Going out, `kind` is an operation. Coming back, it is an errno, and `value` is the time on the wire in nanoseconds.
struct packet {
  uint32_t kind, value, length;
  uint8_t data[52];
};

#define MOST_FDS 4096
#define NEXT(name) static __typeof__(name) *next; if (!next) next = dlsym(RTLD_NEXT, #name)

// Node closes files without the C library, so a descriptor is known by its socket's inode.
static ino_t inodes[MOST_FDS];

static int is_device(int fd) {
  struct stat facts;
  return fd >= 0 && fd < MOST_FDS && inodes[fd] && fstat(fd, &facts) == 0 && facts.st_ino == inodes[fd];
}

// Returns the length of the answer, or -1 with errno set.
static int ask(int fd, uint32_t kind, uint32_t value, const void *out, void *in, size_t length) {
  struct packet packet = {kind, value, length < sizeof packet.data ? length : sizeof packet.data, {0}};
  struct timespec end;
  clock_gettime(CLOCK_MONOTONIC, &end);
  if (out) memcpy(packet.data, out, packet.length);
  ssize_t got = send(fd, &packet, sizeof packet, MSG_NOSIGNAL);
  if (got > 0) got = TEMP_FAILURE_RETRY(recv(fd, &packet, sizeof packet, MSG_WAITALL));
  if (got != sizeof packet) return errno = EIO, -1;
  if (packet.value) {
    end.tv_nsec += packet.value;
    end.tv_sec += end.tv_nsec / 1000000000;
    end.tv_nsec %= 1000000000;
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &end, NULL);
  }
  if (packet.kind) return errno = packet.kind, -1;
  if (in) memcpy(in, packet.data, packet.length);
  return packet.length;
}

static int open_device(const char *name) {
  struct sockaddr_un address = {AF_UNIX, {0}};
  struct stat facts;
  strncpy(address.sun_path, getenv("RM3100_DEVICES") ?: "", sizeof address.sun_path - 1);
  int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
  if (fd < MOST_FDS && connect(fd, (struct sockaddr *)&address, sizeof address) == 0 && fstat(fd, &facts) == 0 &&
      ask(fd, OPEN, 0, name, NULL, strlen(name)) >= 0) {
    inodes[fd] = facts.st_ino;
    return fd;
  }
  int reason = errno;
  close(fd);
  return errno = reason, -1;
}

static int names_device(const char *path) {
  return !strncmp(path, "/dev/i2c-", 9) || !strncmp(path, "/dev/spidev", 11) || !strncmp(path, "/dev/gpiochip", 13);
}

// A program that opens a bus only to see which device it is gets a plain file, which is the same for all who ask.
static int open_for(const char *name, int flags) {
  int fd = open_device(name);
  if (fd < 0 || (flags & O_ACCMODE) != O_RDONLY) return fd;
  close(fd);
  char path[256];
  snprintf(path, sizeof path, "%s.%s", getenv("RM3100_DEVICES"), name + 5);
  return openat(AT_FDCWD, path, O_RDONLY | O_CREAT | O_CLOEXEC, 0600);
}

#define OPENER(name)                                              \
  int name(const char *path, int flags, ...) {                    \
    NEXT(name);                                                   \
    va_list more;                                                 \
    va_start(more, flags);                                        \
    int mode = va_arg(more, int);                                 \
    va_end(more);                                                 \
    return names_device(path) ? open_for(path, flags) : next(path, flags, mode); \
  }
OPENER(open)
OPENER(open64)

ssize_t read(int fd, void *buffer, size_t length) {
  NEXT(read);
  return is_device(fd) ? ask(fd, READ, 0, NULL, buffer, length) : next(fd, buffer, length);
}

ssize_t pread64(int fd, void *buffer, size_t length, off64_t offset) {
  NEXT(pread64);
  return is_device(fd) ? read(fd, buffer, length) : next(fd, buffer, length, offset);
}

int poll(struct pollfd *entries, nfds_t count, int timeout) {
  NEXT(poll);
  struct pollfd *volatile first = entries;
  if (count != 1 || !is_device(first->fd)) return next(entries, count, timeout);
  uint8_t pending = 0;
  if (ask(first->fd, LINE_PENDING, 0, NULL, &pending, 1) < 0) return -1;
  first->revents = pending ? POLLIN : 0;
  return pending;
}

static int request_line(struct gpio_v2_line_request *request) {
  uint64_t needed = GPIO_V2_LINE_FLAG_INPUT | GPIO_V2_LINE_FLAG_EDGE_RISING;
  if (request->num_lines != 1 || (request->config.flags & needed) != needed) return errno = EINVAL, -1;
  char name[24];
  snprintf(name, sizeof name, "line %u", request->offsets[0]);
  return request->fd = open_device(name);
}

static int control(int fd, unsigned request, void *argument) {
  struct i2c_smbus_ioctl_data *smbus = argument;
  struct spi_ioc_transfer *spi = argument;
  switch (request) {
    case I2C_SLAVE:
      return ask(fd, I2C_ADDRESS, (uintptr_t)argument, NULL, NULL, 0);
    case I2C_SMBUS: {
      if (smbus->size != I2C_SMBUS_I2C_BLOCK_DATA && smbus->size != I2C_SMBUS_I2C_BLOCK_BROKEN) break;
      uint8_t *block = smbus->data->block;
      return ask(fd, smbus->read_write == I2C_SMBUS_READ ? I2C_READ : I2C_WRITE, smbus->command, block + 1, block + 1, block[0]);
    }
    case SPI_IOC_RD_MODE:
      return *(uint8_t *)argument = 0;
    case SPI_IOC_WR_MODE:
      return ask(fd, SPI_MODE, *(uint8_t *)argument, NULL, NULL, 0);
    case SPI_IOC_WR_MAX_SPEED_HZ:
    case SPI_IOC_WR_BITS_PER_WORD:
      return 0;
    case SPI_IOC_MESSAGE(1):
      return ask(fd, SPI_TRANSFER, spi->speed_hz, (void *)(uintptr_t)spi->tx_buf, (void *)(uintptr_t)spi->rx_buf, spi->len);
    case GPIO_GET_CHIPINFO_IOCTL:
      return ask(fd, CHIP_LABEL, 0, NULL, ((struct gpiochip_info *)argument)->label, GPIO_MAX_NAME_SIZE);
    case GPIO_V2_GET_LINE_IOCTL:
      return request_line(argument);
    case GPIO_V2_LINE_GET_VALUES_IOCTL:
      return ask(fd, LINE_LEVEL, 0, NULL, argument, 1);
  }
  return errno = ENOTTY, -1;
}

int ioctl(int fd, unsigned long request, ...) {
  NEXT(ioctl);
  va_list more;
  va_start(more, request);
  void *argument = va_arg(more, void *);
  va_end(more);
  if (!is_device(fd)) return next(fd, request, argument);
  int result = control(fd, request, argument);
  return result < 0 || (unsigned)request == SPI_IOC_MESSAGE(1) ? result : 0;
}
