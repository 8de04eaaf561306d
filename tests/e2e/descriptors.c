/* Every call on a descriptor or a stream must do to the framebuffer what it does to a plain file.
 * test_finding.py runs it. */
#include "checks.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/uio.h>
#include <sys/wait.h>

static char bytes[16];
static const struct iovec out[] = {{"12", 2}, {"", 0}, {"3", 1}}, in[] = {{bytes, 1}, {bytes + 1, 2}};

static bool got(long length, const char *expected)
{
    bool same = length == (long)strlen(expected) && memcmp(bytes, expected, strlen(expected)) == 0;
    memset(bytes, 0, sizeof bytes);
    return same;
}

static void transfer(int file)
{
    CHECK(write(file, "abcdefghijklmnopqrstuvwxyz", 26) == 26 &&
          syscall(SYS_lseek, file, -24L, SEEK_CUR) == 2);
    CHECK(got(syscall(SYS_read, file, bytes, 2L), "cd") && got(syscall(SYS_readv, file, in, 2), "efg"));
    CHECK(got(preadv(file, in, 2, 9), "jkl") && got(syscall(SYS_preadv, file, in, 2, 4L, 0L), "efg"));
    CHECK(got(preadv2(file, in, 2, 1, 0), "bcd") && got(preadv2(file, in, 2, -1, RWF_HIPRI), "hij"));
    CHECK(syscall(SYS_writev, file, out, 3) == 3 && pwritev2(file, out, 1, -1, 0) == 2);
    CHECK(pwritev(file, out, 3, 16) == 3 && syscall(SYS_pwritev, file, out, 1, 20L, 0L) == 2);
    CHECK(syscall(SYS_pwrite64, file, "!", 1L, 23L) == 1 && lseek(file, 0, SEEK_CUR) == 15);
    CHECK(got(syscall(SYS_pread64, file, bytes, 16L, 9L), "j12312p123t12w!y"));
    CHECK(pwrite(file, "yz", 2, 126) == 2 && got(preadv(file, in, 2, 126), "yz"));
    CHECK(fsync(file) == 0 && fdatasync(file) == 0);
    volatile int counts[] = {-1, IOV_MAX + 1};
    static const struct iovec nothing[IOV_MAX + 1];
    CHECK(readv(file, nothing, IOV_MAX) == 0 && readv(file, nothing, 0) == 0);
    FAILS(EINVAL, readv(file, nothing, counts[0]));
    FAILS(EINVAL, readv(file, nothing, counts[1]));
    FAILS(EINVAL, pread(file, bytes, 1, -1));
    FAILS(EOPNOTSUPP, preadv2(file, in, 2, 0, 1 << 30));
    const char *mapped = mmap(NULL, 128, PROT_READ, MAP_SHARED, file, 0);
    CHECK(mapped != MAP_FAILED && mapped[127] == 'z');
    mapped = mmap(NULL, 128, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, file, 0);
    CHECK(mapped != MAP_FAILED && mapped[127] == 0);
}

static void set_flags(const char *path)
{
    int file = open(path, O_WRONLY), other = open(path, O_RDWR | O_CLOEXEC | O_NONBLOCK);
    const int shown = O_ACCMODE | O_NONBLOCK;
    CHECK((fcntl(file, F_GETFL) & shown) == O_WRONLY && fcntl(file, F_GETFD) == 0);
    CHECK((fcntl(other, F_GETFL) & shown) == (O_RDWR | O_NONBLOCK) && fcntl(other, F_GETFD) == FD_CLOEXEC);
    CHECK(syscall(SYS_ioctl, file, FIONBIO, &(int){1}) == 0 && (fcntl(file, F_GETFL) & O_NONBLOCK));
    CHECK(ioctl(file, FIOCLEX) == 0 && fcntl(file, F_GETFD) == FD_CLOEXEC);
    CHECK(ioctl(file, FIONCLEX) == 0 && fcntl(file, F_GETFD) == 0 && ioctl(file, FIOASYNC, &(int){0}) == 0);
    FAILS(EBADF, read(file, bytes, 1));
    errno = EDOM;
    CHECK(write(file, "a", 1) == 1 && errno == EDOM);
}

static void ignore(int number)
{
}

/* The holder's is an open file's lock, so that it stands against its own process on a plain file too. */
static void lock(const char *path)
{
    int holder = open(path, O_RDWR), other = open(path, O_RDWR);
    struct flock held = {.l_type = F_WRLCK, .l_start = 4, .l_len = 2};
    CHECK(flock(holder, LOCK_SH) == 0 && flock(other, LOCK_SH) == 0 &&
          fcntl(holder, F_OFD_SETLK, &held) == 0);
    FAILS(EAGAIN, flock(other, LOCK_EX | LOCK_NB));
    for (int ofd = 0; ofd < 2; ofd++) {
        struct flock wanted = {.l_type = F_RDLCK, .l_pid = !ofd}, asked = wanted;
        CHECK(fcntl(other, ofd ? F_OFD_GETLK : F_GETLK, &asked) == 0 && asked.l_type == F_WRLCK &&
              asked.l_start == 4);
        FAILS(EAGAIN, fcntl(other, ofd ? F_OFD_SETLK : F_SETLK, &wanted));
        FAILS(EINTR, fcntl(other, ofd ? F_OFD_SETLKW : F_SETLKW, &wanted));
    }
    CHECK(lockf(other, F_TEST, 4) == 0 && lockf(other, F_TLOCK, 4) == 0);
    FAILS(EACCES, lockf(other, F_TEST, 5));
    FAILS(EAGAIN, lockf(other, F_TLOCK, 5));
    FAILS(EINTR, lockf(other, F_LOCK, 5));
    held = (struct flock){.l_type = F_RDLCK};
    FAILS(EAGAIN, fcntl(holder, F_OFD_SETLK, &held));
    CHECK(lockf(other, F_ULOCK, 0) == 0 && fcntl(holder, F_OFD_SETLK, &held) == 0);
}

static void use_streams(const char *path)
{
    FILE *stream = fopen(path, "re");
    int file = fileno(stream);
    CHECK((fcntl(file, F_GETFL) & O_ACCMODE) == O_RDONLY && fcntl(file, F_GETFD) == FD_CLOEXEC);
    CHECK(fgetc(stream) == 'a' && lseek(file, 0, SEEK_CUR) == 128 && ftell(stream) == 1);
    CHECK(got((long)fread(bytes, 1, 2, stream), "bc") && fputc('x', stream) == EOF);
    CHECK(fseek(stream, -1, SEEK_SET) == -1 && fclose(stream) == 0 && fcntl(file, F_GETFD) == -1);
    stream = fopen(path, "r+");
    CHECK(setvbuf(stream, NULL, _IONBF, 0) == 0 && fcntl(fileno(stream), F_GETFD) == 0);
    CHECK(fread(bytes, 2, 2, stream) == 2 && got(4, "abcd") && !feof(stream) &&
          fread(bytes, 0, 1, stream) == 0);
    CHECK(ungetc('!', stream) == '!' && got((long)fread_unlocked(bytes, 1, 2, stream), "!e"));
    CHECK(fseek(stream, 125, SEEK_SET) == 0 && fread(bytes, 2, 2, stream) == 1);
    CHECK(feof(stream) && !ferror(stream));
    stream = fopen(path, "a");
    CHECK((fcntl(fileno(stream), F_GETFL) & O_ACCMODE) == O_WRONLY && setvbuf(stream, NULL, _IONBF, 0) == 0);
    CHECK(fread(bytes, 1, 1, stream) == 0 && ferror(stream) && !feof(stream));
}

/* What was written before goes to the old place, and the new one is made, emptied or added to. */
static void reopen_streams(const char *path)
{
    unlink("log");
    for (const char *mode = "awa"; *mode; mode++) {
        FILE *stream = fopen(path, "r+");
        int file = fileno(stream);
        CHECK(fputc(*mode, stream) == *mode && (stream = freopen("log", (char[]){*mode, 0}, stream)));
        CHECK(fileno(stream) == file && fputc(*mode, stream) == *mode && fclose(stream) == 0);
        CHECK(dup(0) == file && dup(0) == file + 1 && fgetc(fopen(path, "r")) == *mode); /* none was lost */
    }
    CHECK(got(read(open("log", O_RDONLY), bytes, sizeof bytes), "wa"));
    FILE *stream = freopen(NULL, "r", fopen(path, "r"));
    CHECK(stream && fgetc(stream) == 'a' && !freopen("absent", "r", stream) && errno == ENOENT);
}

/* _FORTIFY_SOURCE passes the room that the buffer has. */
static bool read_checked(const char *path, int way, size_t room)
{
    ssize_t (*checked_read)(int, void *, size_t, size_t) = FUNCTION("__read_chk");
    ssize_t (*checked_pread)(int, void *, size_t, off_t, size_t) = FUNCTION("__pread_chk");
    size_t (*checked_fread)(void *, size_t, size_t, size_t, FILE *) = FUNCTION("__fread_chk");
    return way == 0   ? got(checked_read(open(path, O_RDONLY), bytes, 4, room), "abcd")
           : way == 1 ? got(checked_pread(open(path, O_RDONLY), bytes, 4, 1, room), "bcde")
                      : got(2 * (long)checked_fread(bytes, room, 2, 2, fopen(path, "r")), "abcd");
}

static void refuse_overflows(const char *path)
{
    for (int way = 0, status; way < 3; way++) {
        CHECK(read_checked(path, way, 4));
        if (fork() == 0)
            _exit(read_checked(path, way, 3));
        CHECK(wait(&status) > 0 && WTERMSIG(status) == SIGABRT);
    }
}

static void differ_from_a_file(void)
{
    int fb = open("/dev/fb1", O_RDWR), bus = open("/dev/i2c-1", O_RDWR);
    CHECK(pwritev(fb, out, 3, 126) == 2);
    FAILS(ENOSPC, pwritev(fb, out, 3, 127));
    FAILS(EINVAL, fsync(bus));
    FAILS(EINVAL, fdatasync(bus));
    FAILS(EINVAL, syscall(SYS_ioctl, fb, FIONREAD, bytes));
    FAILS(ENOSYS, syscall(SYS_io_uring_setup, 0, NULL));
    CHECK(syscall(SYS_getpid) == getpid());
    /* A call takes two descriptors while it lasts. */
    int lowest = dup(0);
    setrlimit(RLIMIT_NOFILE, &(struct rlimit){(rlim_t)lowest + 3, (rlim_t)lowest + 3});
    FAILS(EMFILE, open("/dev/fb1", O_RDONLY));
    CHECK(read(fb, bytes, 1) == 1 && dup(0) == lowest + 1);
    FAILS(EMFILE, read(fb, bytes, 1));
}

int main(void)
{
    static const char *const paths[] = {"plain", "/dev/fb1"};
    close(creat("plain", 0600));
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = ignore}, NULL);
    for (size_t i = 0; i < 2; i++) {
        subject = paths[i];
        transfer((int)syscall(SYS_openat, AT_FDCWD, subject, O_RDWR, 0));
        if (failures) /* the rest would make a file if the device were missed */
            return 1;
        set_flags(subject);
        setitimer(ITIMER_REAL, &(struct itimerval){{0, 2000}, {0, 2000}}, NULL); /* for the locks that wait */
        lock(subject);
        setitimer(ITIMER_REAL, &(struct itimerval){0}, NULL);
        use_streams(subject);
        reopen_streams(subject);
        refuse_overflows(subject);
    }
    differ_from_a_file();
    return failures > 0;
}
