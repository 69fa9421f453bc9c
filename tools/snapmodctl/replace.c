// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Replacing a file in one step, so that whoever could read the old one can read the new. */
#include <errno.h>
#include <signal.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <linux/limits.h>
#include <linux/xattr.h>

#include "snapmodctl.h"

/* The errno for each thing that the new file could not take from the old. */
struct losses {
	int group, acl, owner;
};

static int copy_acl(int fd, const char *path)
{
	static char acl[XATTR_SIZE_MAX];
	ssize_t size = lgetxattr(path, XATTR_NAME_POSIX_ACL_ACCESS, acl, sizeof(acl));

	if (size < 0)
		return errno == ENODATA || errno == EOPNOTSUPP ? 0 : errno;
	return fsetxattr(fd, XATTR_NAME_POSIX_ACL_ACCESS, acl, size, 0) ? errno : 0;
}

/*
 * The group comes first, so that the mode never opens the file to another. The owner comes
 * last, since the rest is only for the owner to change. Fails only if the mode cannot be set.
 */
static int copy_access(int fd, const char *path, const struct stat *old, struct losses *lost)
{
	struct stat new;

	if (!old)
		return fchmod(fd, 0666 & ~umask(0));
	if (fstat(fd, &new))
		return -1;
	if (new.st_gid != old->st_gid && fchown(fd, -1, old->st_gid))
		lost->group = errno;
	lost->acl = copy_acl(fd, path);
	if (fchmod(fd, old->st_mode & 0777))
		return -1;
	if (new.st_uid != old->st_uid && fchown(fd, old->st_uid, -1))
		lost->owner = errno;
	return 0;
}

static void warn_of(const char *path, const char *what, int err)
{
	if (err)
		complain("%s is written, but lost its %s: %s", quoted(path), what, strerror(err));
}

/* A collector reads only *.prom, and so never the file that is half written. */
void replace_file(const char *path, const char *text)
{
	char *temporary = allocate(strlen(path) + sizeof(".XXXXXX"), 1);
	struct losses lost = {};
	struct stat status;
	const struct stat *old = lstat(path, &status) ? NULL : &status;
	sigset_t all, before;
	FILE *file;
	int fd;

	if (old && !S_ISREG(old->st_mode))
		die("%s is not a plain file, and would be replaced: name another", quoted(path));
	sprintf(temporary, "%s.XXXXXX", path);
	/* A signal that ended us from here on would leave the temporary file behind. */
	sigfillset(&all);
	sigprocmask(SIG_BLOCK, &all, &before);
	fd = mkstemp(temporary);
	file = fd < 0 ? NULL : fdopen(fd, "w");
	if (file)
		fputs(text, file);
	if (!file || fflush(file) || ferror(file) || copy_access(fd, path, old, &lost) ||
	    fsync(fd) || fclose(file) || rename(temporary, path)) {
		const char *cause = strerror(errno);

		if (fd >= 0)
			unlink(temporary);
		die("cannot write %s: %s", quoted(path), cause);
	}
	sigprocmask(SIG_SETMASK, &before, NULL);
	warn_of(path, "owner", lost.owner);
	warn_of(path, "group", lost.group);
	warn_of(path, "ACL", lost.acl);
	free(temporary);
}
