/* Finds and uses the Sense HAT's devices in every way that the C library offers. test_finding.py runs it. */
#include "checks.h"

#include <dirent.h>
#include <fcntl.h>
#include <ftw.h>
#include <glob.h>
#include <linux/i2c-dev.h>
#include <spawn.h>
#include <sys/inotify.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <sys/uio.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <sys/xattr.h>

static int is_character_device(const struct dirent *entry)
{
    return entry->d_type == DT_CHR;
}

static bool is_framebuffer(int result, struct stat *status)
{
    bool is = result == 0 && status->st_mode == (S_IFCHR | 0660) && status->st_rdev == makedev(29, 1) &&
              status->st_mtime == status->st_ctime;
    *status = (struct stat){0};
    return is;
}

static void ask_status(void)
{
    int (*old_stat)(int, const char *, struct stat *) = FUNCTION("__xstat");
    int (*old_fstatat)(int, int, const char *, struct stat *, int) = FUNCTION("__fxstatat");
    int fb = open("/dev/fb1", O_RDONLY | O_NOFOLLOW);
    struct stat status;
    struct statx extended;
    CHECK(is_framebuffer(lstat("/dev/fb1", &status), &status) && is_framebuffer(fstat(fb, &status), &status));
    CHECK(is_framebuffer(old_stat(1, "/dev/fb1", &status), &status));
    CHECK(is_framebuffer(old_fstatat(1, fb, "", &status, AT_EMPTY_PATH), &status));
    CHECK(statx(fb, "", AT_EMPTY_PATH, STATX_BASIC_STATS, &extended) == 0 && extended.stx_rdev_minor == 1 &&
          extended.stx_mode == (S_IFCHR | 0660) && extended.stx_mtime.tv_sec == extended.stx_ctime.tv_sec);
    CHECK(fstatat(fb, "/usr", &status, AT_EMPTY_PATH) == 0 && S_ISDIR(status.st_mode));
    FAILS(ENOENT, fstatat(fb, "", &status, 0));
    FAILS(EBADF, fstat(AT_FDCWD, &status));
    CHECK(eaccess("/dev/fb1", R_OK) == 0 && euidaccess("/dev/fb1", R_OK) == 0 &&
          faccessat(AT_FDCWD, "/dev/fb1", R_OK, 0) == 0);
    char text[8];
    FAILS(EINVAL, readlink("/dev/fb1", text, sizeof text));
    FAILS(EINVAL, readlinkat(AT_FDCWD, "/dev/fb1", text, sizeof text));
    CHECK(getxattr("/dev/fb1", "user.a", text, sizeof text) < 0 && errno != ENOENT);
    CHECK(lgetxattr("/dev/fb1", "user.a", text, sizeof text) < 0 && errno != ENOENT);
    CHECK(inotify_add_watch(inotify_init(), "/dev/fb1", IN_ATTRIB) >= 0);
}

static void leave_the_rest_alone(void)
{
    struct stat status;
    struct statx extended;
    struct dirent **list;
    const struct sockaddr_un address = {AF_UNIX, "board.sock"};
    int client = socket(AF_UNIX, SOCK_STREAM, 0);
    CHECK(stat("board.sock", &status) == 0 && S_ISSOCK(status.st_mode) && !fopen("board.sock", "r"));
    CHECK(statx(AT_FDCWD, "board.sock", 0, STATX_TYPE, &extended) == 0 && S_ISSOCK(extended.stx_mode));
    FAILS(ENXIO, open("board.sock", O_RDWR));
    CHECK(connect(client, &address, sizeof address) == 0 && write(client, "\n", 1) == 1);
    CHECK(scandir(".", &list, is_character_device, NULL) == 0);
    FAILS(ENOENT, scandir("/dev/input/absent", &list, NULL, NULL));
    CHECK(access("/dev/../usr", F_OK) == 0 && access("/dev/../dev/fb1", F_OK) == 0);
    CHECK(access("/dev/fd/1", F_OK) == 0 && access("/sys/kernel", F_OK) == 0);
    FAILS(ENOENT, open("/devfb1", O_RDONLY));
    FAILS(ENOENT, open("/usr/../xdev/fb1", O_RDONLY));
    FAILS(ENOENT, open("/usr/dev/fb1", O_RDONLY));
    unlink("made");
    CHECK(fstat(open("made", O_CREAT | O_WRONLY, 0500), &status) == 0 && (status.st_mode & 0777) == 0500);
    CHECK(unlink("made") == 0 && write(creat("made", 0700), "a", 1) == 1 && creat("made", 0) >= 0 &&
          stat("made", &status) == 0 && (status.st_mode & 0777) == 0700 && status.st_size == 0);
}

static int is_event0(const char *path, const struct stat *status, int type)
{
    return strstr(path, "/event0") != NULL;
}

static int is_event0_at(const char *path, const struct stat *status, int type, struct FTW *place)
{
    return is_event0(path, status, type);
}

static void walk(void)
{
    struct dirent **list, *entry;
    glob_t found;
    DIR *folder = opendir("/dev/input");
    while ((entry = readdir(folder)) && *entry->d_name == '.')
        CHECK(entry->d_type == DT_DIR);
    CHECK(entry && entry->d_type == DT_CHR);
    int unused = dup(0);
    close(unused);
    CHECK(scandir("/sys/class/input", &list, NULL, alphasort) == 4 && !strcmp(list[2]->d_name, "event0") &&
          !strcmp(list[3]->d_name, "input0"));
    CHECK(ftw("/dev/input", is_event0, 4) == 1 && nftw("/dev/input", is_event0_at, 4, FTW_PHYS) == 1);
    CHECK(glob("/dev/inpu?", GLOB_MARK, NULL, &found) == 0 && !strcmp(found.gl_pathv[0], "/dev/input/"));
    CHECK(dup(0) == unused);
    const char *name = canonicalize_file_name("/dev/./fb1");
    CHECK(name && !strcmp(name, "/dev/fb1") && !realpath("/dev/input/absent", NULL));
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/sys/class/graphics/fb1/name", O_RDONLY, 0);
    CHECK(posix_spawnp(NULL, "true", &actions, NULL, (char *[]){"true", NULL}, environ) == 0 &&
          wait(NULL) > 0);
}

static void find(void)
{
    struct dirent **list;
    struct stat status;
    struct statx extended;
    glob_t found;
    CHECK(scandir("/dev/input", &list, is_character_device, alphasort) == 1 &&
          !strcmp(list[0]->d_name, "event0"));
    CHECK(glob("/sys/class/graphics/fb*/name", 0, NULL, &found) == 0 &&
          !strcmp(found.gl_pathv[0], "/sys/class/graphics/fb1/name"));
    CHECK(glob("/dev/{i2c-,nul}?", GLOB_BRACE, NULL, &found) == 0 && found.gl_pathc >= 2);
    CHECK(stat("//dev//i2c-1", &status) == 0 && S_ISCHR(status.st_mode) && status.st_rdev == makedev(89, 1));
    CHECK(lstat("/dev/null", &status) == 0 && S_ISCHR(status.st_mode));
    CHECK(syscall(SYS_statx, AT_FDCWD, "/dev/fb1", 0, STATX_BASIC_STATS, &extended) == 0 &&
          S_ISCHR(extended.stx_mode) && extended.stx_rdev_major == 29);
    CHECK(access("/dev/spidev0.0", R_OK | W_OK) == 0 && access("/dev/spidev0.1", F_OK) != 0);
    char path[PATH_MAX];
    CHECK(realpath("/dev/input/../fb1", path) && !strcmp(path, "/dev/fb1"));
    int stick = openat(open("/dev/input", O_DIRECTORY), "event0", O_RDONLY);
    CHECK(fstat(stick, &status) == 0 && status.st_rdev == makedev(13, 64));
    CHECK((fcntl(stick, F_GETFL) & O_ACCMODE) == O_RDONLY && write(stick, path, 24) < 0 && errno == EBADF);
    unlink("link");
    CHECK(symlink("/dev/fb1", "link") == 0 && fstat(open("link", O_RDONLY), &status) == 0 &&
          S_ISCHR(status.st_mode));
    CHECK(lstat("link", &status) == 0 && S_ISLNK(status.st_mode) && fopen("link", "r"));
    FAILS(ELOOP, open("link", O_RDONLY | O_NOFOLLOW));
    CHECK(openat(open("/", O_DIRECTORY), "dev/fb1", O_RDONLY) >= 0);
    CHECK(openat(open("/usr", O_DIRECTORY), "../dev/fb1", O_RDONLY) >= 0 && open("dev/fb1", O_RDONLY) < 0);
    CHECK(chdir("/dev") == 0 && getcwd(path, sizeof path) && !strcmp(path, "/dev") &&
          open("fb1", O_RDONLY) >= 0);
}

/* A write's first byte is the register, so each part of a vector shows whether it was a transfer of its own.
 */
static void use_descriptors(int bus)
{
    char first[2], second[1];
    const struct iovec out[] = {{"\0ab", 3}, {"\2c", 2}, {"", 1}}, in[] = {{first, 2}, {second, 1}};
    CHECK(writev(bus, out, 3) == 6 && readv(bus, in, 2) == 3 && !memcmp(first, "ab", 2) && *second == 'c');
    CHECK(pwrite(bus, "\1", 1, 77) == 1 && pread(bus, first, 2, 99) == 2 && !memcmp(first, "bc", 2));
    CHECK(pwritev(bus, out + 2, 1, 5) == 1 && preadv2(bus, in + 1, 1, -1, 0) == 1 && *second == 'a');
    CHECK(syscall(SYS_write, dup(bus), "\xF0", 1) == 1 && read(fcntl(bus, F_DUPFD, 50), first, 1) == 1 &&
          *first == 's');
    CHECK(lseek(bus, 0, SEEK_SET) < 0 && errno == ESPIPE);
    void *volatile wild = (void *)8;
    CHECK(write(bus, wild, 1) < 0 && errno == EFAULT);
    CHECK(read(bus, wild, 1) < 0 && errno == EFAULT);
    CHECK(ioctl(bus, I2C_RDWR, &(struct i2c_rdwr_ioctl_data){wild, 1}) < 0 && errno == EFAULT);
}

static void use_streams(int bus)
{
    char bytes[3] = "";
    FILE *stream = fopen("/dev/i2c-1", "r+b");
    CHECK(stream && setvbuf(stream, NULL, _IONBF, 0) == 0);
    CHECK(stream && fwrite("\0", 1, 1, stream) == 0 && errno == EREMOTEIO);
    CHECK(stream && ioctl(fileno(stream), I2C_SLAVE, 0x46) == 0 && fwrite("\0xyz", 1, 4, stream) == 4);
    CHECK(stream && fputc(0, stream) == 0 && fread(bytes, 1, 3, stream) == 3 && !memcmp(bytes, "xyz", 3));
    stream = fdopen(dup(bus), "w");
    CHECK(stream && fprintf(stream, "%c", 1) == 1 && fclose(stream) == 0 && read(bus, bytes, 1) == 1 &&
          *bytes == 'y');
    stream = fopen("/dev/fb1", "wb");
    CHECK(stream && fputs("pq", stream) >= 0 && fclose(stream) == 0);
    CHECK(freopen("/dev/fb1", "wb", stdout) && fseek(stdout, 2, SEEK_SET) == 0 && putchar('r') &&
          !fflush(stdout));
    CHECK(freopen("/dev/fb1", "rb", stdin) && fread(bytes, 1, 3, stdin) == 3 && !memcmp(bytes, "pqr", 3));
}

int main(void)
{
    int bus = open("/dev/i2c-1", O_RDWR);
    CHECK(bus == 3 && ioctl(bus, I2C_SLAVE, 0x46) == 0);
    ask_status();
    leave_the_rest_alone();
    walk();
    find();
    if (failures) /* the rest would make a file if the device were missed */
        return 1;
    use_descriptors(bus);
    use_streams(bus);
    return failures > 0;
}
