#include "model/deck/copy.h"

#include "base/file.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static Status copy_bytes(int source, const char *from, int target, const char *to)
{
    char block[1 << 16];
    for (ssize_t got; (got = read(source, block, sizeof block)) != 0;) {
        if (got > 0)
            TRY(file_write_descriptor(target, to, block, (size_t)got));
        else if (errno != EINTR)
            return file_failure(from, "read");
    }
    return DALPCE_OK;
}

static Status copy_file(const char *from, const char *to, mode_t mode)
{
    const int source = open(from, O_RDONLY | O_CLOEXEC);
    if (source < 0)
        return file_failure(from, "open");
    const int target = open(to, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, (mode & 0777) | S_IWUSR);
    Status status = target < 0 ? file_failure(to, "create") : copy_bytes(source, from, target, to);
    if (target >= 0 && close(target) != 0 && status == DALPCE_OK)
        status = file_failure(to, "write");
    close(source);
    return status;
}

static Status copy_link(const char *from, const char *to)
{
    char target[PATH_MAX + 1] = "";
    if (readlink(from, target, PATH_MAX) < 0)
        return file_failure(from, "read");
    return symlink(target, to) == 0 ? DALPCE_OK : file_failure(to, "create");
}

static Status copy_entry(const char *from, const char *to, const char *name, LinkRule rule)
{
    if (strcmp(name, ".") == 0 || strcmp(name, "..") == 0)
        return DALPCE_OK;
    Status status;
    char *source = NULL, *target = NULL;
    TRY_DONE(path_join(from, name, &source));
    TRY_DONE(path_join(to, name, &target));
    TRY_DONE(copy_tree(source, target, rule));
done:
    free(source);
    free(target);
    return status;
}

static Status copy_folder(const char *from, const char *to, LinkRule rule)
{
    TRY(file_make_folders(to));
    DIR *folder = opendir(from);
    if (!folder)
        return file_failure(from, "open");
    Status status = DALPCE_OK;
    const struct dirent *entry;
    while (status == DALPCE_OK && (errno = 0, entry = readdir(folder)))
        status = copy_entry(from, to, entry->d_name, rule);
    if (status == DALPCE_OK && errno != 0)
        status = file_failure(from, "read");
    closedir(folder);
    return status;
}

Status copy_tree(const char *from, const char *to, LinkRule rule)
{
    struct stat about;
    if ((rule == LINKS_KEPT ? lstat(from, &about) : stat(from, &about)) != 0)
        return file_failure(from, "open");
    if (S_ISDIR(about.st_mode))
        return copy_folder(from, to, rule);
    if (S_ISLNK(about.st_mode))
        return copy_link(from, to);
    return S_ISREG(about.st_mode) ? copy_file(from, to, about.st_mode) : DALPCE_OK;
}
