// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The longer copies of port/snapmod/uaccess.h. */
#include <snapmod/host.h>

void *memdup_user(const void *from, size_t size)
{
	void *copy = local_allocate(size, false);

	if (!copy)
		return ERR_PTR(-ENOMEM);
	if (!copy_from_user(copy, from, size))
		return copy;
	local_free(copy);
	return ERR_PTR(-EFAULT);
}

char *strndup_user(const char *from, size_t size)
{
	if (is_bad_address(from, 1))
		return ERR_PTR(-EFAULT);
	if (strnlen(from, size) == size)
		return ERR_PTR(-EINVAL);
	return memdup_user(from, strlen(from) + 1);
}

int copy_struct_from_user(void *to, size_t size, const void *from, size_t user_size)
{
	if (is_bad_address(from, user_size))
		return -EFAULT;
	if (user_size > size && memchr_inv(from + size, 0, user_size - size))
		return -E2BIG;
	memset(to, 0, size);
	memcpy(to, from, min(size, user_size));
	return 0;
}
