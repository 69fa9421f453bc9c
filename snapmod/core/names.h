/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SNAPMOD_CORE_NAMES_H
#define SNAPMOD_CORE_NAMES_H

#include "object.h"

int snapmod_name_check(const char *name);
int snapmod_name_add(struct snapmod_object *object, const char *name, u32 mode);
struct snapmod_object *snapmod_name_find(const char *name);
struct snapmod_object *snapmod_name_share(const char *name, struct snapmod_object *fresh, u32 mode,
					  bool (*suits)(const struct snapmod_object *object));
bool snapmod_name_is_trusted(const struct snapmod_object *object);
bool snapmod_name_permits(const struct snapmod_object *object, bool write);
int snapmod_name_remove(const char *name);
void snapmod_name_withdraw(struct snapmod_object *object);
int snapmod_name_next(u64 *cursor, char name[SNAPMOD_NAME_SIZE]);
void snapmod_name_info(const struct snapmod_object *object, struct snapmod_info *info);
void snapmod_names_exit(void);

/* Only a caller who gives such a mode asks for an object that is not trusted. */
static inline bool snapmod_mode_shares(u32 mode)
{
	return mode & 0022;
}

#endif
