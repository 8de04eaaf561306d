/* Calls that take a path. One under /dev or /sys goes to lumavr's folder if it is there, and otherwise to the
 * host. The C library's own calls cannot be caught, so scandir, glob and their kin each need a function. */
#include "linux/preload/preload.h"

#include <dirent.h>
#include <ftw.h>
#include <glob.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/inotify.h>
#include <sys/sysmacros.h>
#include <sys/xattr.h>

static bool is_under(const char *path, const char *folder)
{
    size_t length = strlen(folder);
    return strncmp(path, folder, length) == 0 && (path[length] == '/' || !path[length]);
}

/* 0 if there is nothing. */
static mode_t mode_of(int folder, const char *real_path, int flags)
{
    struct stat status;
    int saved = errno;
    mode_t mode = NEXT(fstatat)(folder, real_path, &status, flags) == 0 ? status.st_mode : 0;
    errno = saved;
    return mode;
}

bool is_node(int folder, const char *real_path)
{
    return is_node_mode(mode_of(folder, real_path, 0));
}

const char *redirect(const char *path, char room[PATH_MAX])
{
    const char *root = devices_root(), *plain = path;
    while (plain && plain[0] == '/' && plain[1] == '/')
        plain++;
    if (!root || !plain ||
        !(is_under(plain, "/dev") || is_under(plain, "/sys") || is_under(plain, "/proc/bus/input")) ||
        strlen(root) + strlen(plain) >= PATH_MAX)
        return path;
    char *start = stpcpy(room, root), *end = stpcpy(start, plain);
    /* In /dev the first name decides, and a link there only lists something of the host's. */
    if (is_under(plain, "/dev") && !is_under(plain, "/dev/..")) {
        char *name = start + strlen("/dev");
        end = strchrnul(name + strspn(name, "/"), '/');
    }
    char cut = *end;
    *end = 0;
    mode_t mode = mode_of(AT_FDCWD, room, AT_SYMLINK_NOFOLLOW);
    *end = cut;
    return mode && !S_ISLNK(mode) ? room : path;
}

/* Takes lumavr's folder off the front of a path that the program is about to see. */
static char *disguise(char *path)
{
    const char *root = devices_root();
    if (path && root && is_under(path, root) && path[strlen(root)])
        memmove(path, path + strlen(root), strlen(path) - strlen(root) + 1);
    return path;
}

/* If `path` comes to /dev by way of the root, as "../../dev/fb1" may, gives the absolute path. */
static const char *from_root(int folder, const char *path, char room[PATH_MAX])
{
    const char *rest = strstr(path, "dev/");
    struct stat start, root;
    if (!rest || (rest > path && rest[-1] != '/') || strlen(path) + 2 > PATH_MAX)
        return path;
    snprintf(room, PATH_MAX, "%.*s.", (int)(rest - path), path);
    if (NEXT(fstatat)(folder, room, &start, 0) != 0 || NEXT(fstatat)(AT_FDCWD, "/", &root, 0) != 0 ||
        start.st_dev != root.st_dev || start.st_ino != root.st_ino)
        return path;
    snprintf(room, PATH_MAX, "/%s", rest);
    return room;
}

const char *redirect_to_open(int folder, const char *path, char room[PATH_MAX])
{
    char other[PATH_MAX];
    if (!path || !devices_root() || redirect(path, room) == room)
        return path && devices_root() ? room : path;
    int saved = errno;
    ssize_t length = NEXT(readlinkat)(folder, path, other, sizeof other - 1);
    other[length > 0 ? length : 0] = 0;
    const char *absolute = *other == '/' ? other : from_root(folder, path, other);
    errno = saved;
    return absolute != path && redirect(absolute, room) == room ? room : path;
}

static int open_with_mode(int folder, const char *path, int flags, mode_t mode)
{
    char room[PATH_MAX];
    const char *real_path = flags & O_NOFOLLOW ? redirect(path, room) : redirect_to_open(folder, path, room);
    int descriptor = NEXT(openat)(folder, real_path, flags, mode);
    return descriptor < 0 && errno == ENXIO && is_node(folder, real_path)
               ? device_open(folder, real_path, flags)
               : descriptor;
}

static int own_openat(int folder, const char *path, int flags, ...)
{
    return open_with_mode(folder, path, flags, LAST_ARGUMENT(mode_t, flags));
}
EXPORT_WITH_64(own_openat, openat);
EXPORT(own_openat, __openat_2);
EXPORT(own_openat, __openat64_2);

static int own_open(const char *path, int flags, ...)
{
    return open_with_mode(AT_FDCWD, path, flags, LAST_ARGUMENT(mode_t, flags));
}
EXPORT_WITH_64(own_open, open);
EXPORT(own_open, __open_2);
EXPORT(own_open, __open64_2);

static int own_creat(const char *path, mode_t mode)
{
    return open_with_mode(AT_FDCWD, path, O_WRONLY | O_CREAT | O_TRUNC, mode);
}
EXPORT_WITH_64(own_creat, creat);

/* An open device has the status of its node. */
static const char *status_path(int folder, const char *path, int flags, char room[PATH_MAX])
{
    struct sockaddr_un node;
    if ((flags & AT_EMPTY_PATH) && (!path || !*path) && find_node(folder, &node))
        return memcpy(room, node.sun_path, sizeof node.sun_path);
    return redirect(path, room);
}

static int own_fstatat(int folder, const char *path, struct stat *status, int flags)
{
    char room[PATH_MAX];
    int result = NEXT(fstatat)(folder, status_path(folder, path, flags, room), status, flags);
    if (result == 0 && is_node_mode(status->st_mode)) {
        status->st_mode ^= NODE_TYPE ^ S_IFCHR;
        status->st_rdev = (dev_t)status->st_mtime;
        status->st_mtim = status->st_ctim;
    }
    return result;
}
EXPORT_WITH_64(own_fstatat, fstatat);

int own_statx(int folder, const char *path, int flags, unsigned mask, struct statx *status)
{
    char room[PATH_MAX];
    int result = NEXT(statx)(folder, status_path(folder, path, flags, room), flags, mask, status);
    if (result == 0 && is_node_mode(status->stx_mode)) {
        status->stx_mode ^= NODE_TYPE ^ S_IFCHR;
        status->stx_rdev_major = major((dev_t)status->stx_mtime.tv_sec);
        status->stx_rdev_minor = minor((dev_t)status->stx_mtime.tv_sec);
        status->stx_mtime = status->stx_ctime;
    }
    return result;
}
EXPORT(own_statx, statx);

/* Programs that were built against a C library before 2.33 call the second name. */
#define STATUS(name, old_name, type, folder, path, flags)                             \
    static int own_##name(__typeof__(type) subject, struct stat *status)              \
    {                                                                                 \
        return own_fstatat(folder, path, status, flags);                              \
    }                                                                                 \
    static int old_##name(int version, __typeof__(type) subject, struct stat *status) \
    {                                                                                 \
        return own_##name(subject, status);                                           \
    }                                                                                 \
    EXPORT_WITH_64(own_##name, name);                                                 \
    EXPORT_WITH_64(old_##name, old_name)

STATUS(stat, __xstat, const char *, AT_FDCWD, subject, 0);
STATUS(lstat, __lxstat, const char *, AT_FDCWD, subject, AT_SYMLINK_NOFOLLOW);
STATUS(fstat, __fxstat, int, subject < 0 ? -1 : subject, "", AT_EMPTY_PATH);

static int old_fstatat(int version, int folder, const char *path, struct stat *status, int flags)
{
    return own_fstatat(folder, path, status, flags);
}
EXPORT_WITH_64(old_fstatat, __fxstatat);

/* For a function that needs nothing but its `path` changed. */
#define FORWARD(type, name, parameters, ...) \
    static type own_##name parameters        \
    {                                        \
        path = REDIRECTED(path);             \
        return NEXT(name)(__VA_ARGS__);      \
    }                                        \
    EXPORT(own_##name, name)

typedef int entry_filter(const struct dirent *entry);
typedef int entry_order(const struct dirent **one, const struct dirent **other);

/* clang-format off */
FORWARD(int, access, (const char *path, int mode), path, mode);
FORWARD(int, eaccess, (const char *path, int mode), path, mode);
FORWARD(int, euidaccess, (const char *path, int mode), path, mode);
FORWARD(int, faccessat, (int folder, const char *path, int mode, int flags), folder, path, mode, flags);
FORWARD(int, chdir, (const char *path), path);
FORWARD(DIR *, opendir, (const char *path), path);
FORWARD(ssize_t, readlink, (const char *path, char *text, size_t size), path, text, size);
FORWARD(ssize_t, readlinkat, (int folder, const char *path, char *text, size_t size), folder, path, text, size);
FORWARD(ssize_t, getxattr, (const char *path, const char *key, void *value, size_t size), path, key, value, size);
FORWARD(ssize_t, lgetxattr, (const char *path, const char *key, void *value, size_t size), path, key, value, size);
FORWARD(int, inotify_add_watch, (int watcher, const char *path, uint32_t mask), watcher, path, mask);
FORWARD(int, ftw, (const char *path, __ftw_func_t visit, int most), path, visit, most);
FORWARD(int, nftw, (const char *path, __nftw_func_t visit, int most, int flags), path, visit, most, flags);
FORWARD(int, posix_spawn_file_actions_addopen,
        (posix_spawn_file_actions_t *actions, int target, const char *path, int flags, mode_t mode),
        actions, target, path, flags, mode);
/* clang-format on */
EXPORT(own_ftw, ftw64);
EXPORT(own_nftw, nftw64);

static struct dirent *correct_type(DIR *folder, struct dirent *entry)
{
    if (entry && entry->d_type == DT_SOCK && is_node(dirfd(folder), entry->d_name))
        entry->d_type = DT_CHR;
    return entry;
}

static struct dirent *own_readdir(DIR *folder)
{
    return correct_type(folder, NEXT(readdir)(folder));
}
EXPORT_WITH_64(own_readdir, readdir);

/* The filter must see the right types too, so it runs afterwards. */
static int own_scandirat(int parent, const char *path, struct dirent ***list, entry_filter *filter,
                         entry_order *order)
{
    const char *real_path = REDIRECTED(path);
    DIR *folder = real_path == path ? NULL : NEXT(opendir)(real_path);
    if (!folder)
        return NEXT(scandirat)(parent, real_path, list, filter, order);
    int count = NEXT(scandirat)(parent, real_path, list, NULL, order), kept = 0;
    for (int i = 0; i < count; i++) {
        struct dirent *entry = correct_type(folder, (*list)[i]);
        if (!filter || filter(entry))
            (*list)[kept++] = entry;
        else
            free(entry);
    }
    closedir(folder);
    return count < 0 ? -1 : kept;
}
EXPORT_WITH_64(own_scandirat, scandirat);

static int own_scandir(const char *path, struct dirent ***list, entry_filter *filter, entry_order *order)
{
    return own_scandirat(AT_FDCWD, path, list, filter, order);
}
EXPORT_WITH_64(own_scandir, scandir);

static void *open_for_glob(const char *path)
{
    return own_opendir(path);
}

static struct dirent *read_for_glob(void *folder)
{
    return own_readdir(folder);
}

static void close_for_glob(void *folder)
{
    closedir(folder);
}

static int own_glob(const char *pattern, int flags, int (*on_error)(const char *, int), glob_t *found)
{
    if (!(flags & GLOB_ALTDIRFUNC)) {
        found->gl_opendir = open_for_glob;
        found->gl_readdir = read_for_glob;
        found->gl_closedir = close_for_glob;
        found->gl_stat = own_stat;
        found->gl_lstat = own_lstat;
    }
    return NEXT(glob)(pattern, flags | GLOB_ALTDIRFUNC, on_error, found);
}
EXPORT_WITH_64(own_glob, glob);

/* Some versions of realpath refuse to allocate. */
static char *own_realpath(const char *path, char *resolved)
{
    char room[PATH_MAX];
    char *found = disguise(NEXT(realpath)(REDIRECTED(path), resolved ? resolved : room));
    return found && !resolved ? strdup(found) : found ? resolved : NULL;
}
EXPORT(own_realpath, realpath);

static char *checked_realpath(const char *path, char *resolved, size_t room)
{
    if (room < PATH_MAX)
        abort();
    return own_realpath(path, resolved);
}
EXPORT(checked_realpath, __realpath_chk);

static char *own_canonicalize_file_name(const char *path)
{
    return own_realpath(path, NULL);
}
EXPORT(own_canonicalize_file_name, canonicalize_file_name);

static char *own_getcwd(char *path, size_t size)
{
    return disguise(NEXT(getcwd)(path, size));
}
EXPORT(own_getcwd, getcwd);
