// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The machine-wide names, and who may use them. A name holds its object and the module. */
#include "names.h"

#define NAME_CHARACTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_.-"

static DEFINE_MUTEX(names_lock);
static DEFINE_HASHTABLE(by_name, 10);
/* Gives a list a place to go on from. */
static DEFINE_XARRAY_FLAGS(by_id, XA_FLAGS_ALLOC1 | XA_FLAGS_ACCOUNT);
/* By uid, how many names each user has. */
static DEFINE_XARRAY(names_owned);

/* Reads at most SNAPMOD_NAME_SIZE bytes of @name. */
int snapmod_name_check(const char *name)
{
	size_t length = name ? strnlen(name, SNAPMOD_NAME_SIZE) : 0;

	if (length == SNAPMOD_NAME_SIZE)
		return -ENAMETOOLONG;
	if (!length || name[0] == '.' || name[0] == '-' || strspn(name, NAME_CHARACTERS) != length)
		return -EINVAL;
	return 0;
}

static u32 name_hash(const char *name)
{
	return full_name_hash(NULL, name, strlen(name));
}

static struct snapmod_object *lookup(const char *name)
{
	struct snapmod_object *object;
	int err = snapmod_name_check(name);

	lockdep_assert_held(&names_lock);
	if (err)
		return ERR_PTR(err);
	hash_for_each_possible(by_name, object, name_node, name_hash(name))
		if (!strcmp(object->name, name))
			return object;
	return ERR_PTR(-ENOENT);
}

/* Change the owner's count of names. Lowering it cannot fail. */
static int charge_owner(const struct snapmod_object *object, int delta)
{
	unsigned long uid = __kuid_val(object->uid), count;

	if (object->by_kernel)
		return 0;
	count = xa_to_value(xa_load(&names_owned, uid)) + delta;
	if (count > SNAPMOD_MAX_NAMES)
		return -EDQUOT;
	return xa_err(xa_store(&names_owned, uid, count ? xa_mk_value(count) : NULL, GFP_KERNEL));
}

static int insert(struct snapmod_object *object, const char *name, u32 mode)
{
	struct snapmod_object *other = lookup(name);
	u32 id;
	int err;

	if (!IS_ERR(other))
		return -EEXIST;
	if (PTR_ERR(other) != -ENOENT)
		return PTR_ERR(other);
	if (!object->by_kernel && strstarts(name, SNAPMOD_KERNEL_PREFIX))
		return -EPERM;
	if (object->name_id)
		return -EBUSY;

	err = charge_owner(object, 1);
	if (err)
		return err;
	err = xa_alloc(&by_id, &id, object, xa_limit_31b, GFP_KERNEL);
	if (err) {
		charge_owner(object, -1);
		return err;
	}

	if (mode & 0222)
		WRITE_ONCE(object->table->untrusted, true);
	strscpy(object->name, name, sizeof(object->name));
	object->mode = mode;
	object->name_id = id;
	object->publishers = object->by_kernel;
	hash_add(by_name, &object->name_node, name_hash(name));
	kref_get(&object->ref);
	__module_get(THIS_MODULE);
	return 0;
}

int snapmod_name_add(struct snapmod_object *object, const char *name, u32 mode)
{
	int err;

	if (mode & ~0777)
		return -EINVAL;
	mutex_lock(&names_lock);
	err = insert(object, name, mode);
	mutex_unlock(&names_lock);
	return err;
}

/*
 * Returns an ERR_PTR(), or a reference for snapmod_object_unpin(). The owner of the
 * callbacks is pinned under the lock, since only its name shows that it is still there.
 */
struct snapmod_object *snapmod_name_find(const char *name)
{
	struct snapmod_object *object;

	mutex_lock(&names_lock);
	object = lookup(name);
	if (!IS_ERR(object) && !try_module_get(object->callbacks.owner))
		object = ERR_PTR(-ENOENT);
	if (!IS_ERR(object))
		kref_get(&object->ref);
	mutex_unlock(&names_lock);
	return object;
}

/*
 * Returns a reference to the object of this name if it @suits, with a share in the name if it is
 * kernel code's; or an ERR_PTR(). With none it returns NULL, and any @fresh one has the name.
 */
struct snapmod_object *snapmod_name_share(const char *name, struct snapmod_object *fresh, u32 mode,
					  bool (*suits)(const struct snapmod_object *object))
{
	struct snapmod_object *object;

	mutex_lock(&names_lock);
	object = lookup(name);
	if (PTR_ERR(object) == -ENOENT) {
		object = NULL;
		if (fresh)
			object = ERR_PTR(insert(fresh, name, mode));
	} else if (!IS_ERR(object) && !suits(object)) {
		object = ERR_PTR(-EEXIST);
	} else if (!IS_ERR(object)) {
		kref_get(&object->ref);
		object->publishers += object->by_kernel;
	}
	mutex_unlock(&names_lock);
	return object;
}

/* Whether the current task may open an object that it found by name. */
bool snapmod_name_permits(const struct snapmod_object *object, bool write)
{
	umode_t wanted = write ? 06 : 04, granted = object->mode;

	/* Kernel code that gave no write bit counts on having no writers in user space. */
	if (write && object->by_kernel && !(object->mode & 0222))
		return false;
	if (uid_eq(current_fsuid(), object->uid))
		granted >>= 6;
	else if (in_group_p(object->gid))
		granted >>= 3;
	return (granted & wanted) == wanted || capable(CAP_DAC_OVERRIDE);
}

/* Whether the current task may take it for its own, though any user can take a name first. */
bool snapmod_name_is_trusted(const struct snapmod_object *object)
{
	return uid_eq(object->uid, current_fsuid()) || uid_eq(object->uid, GLOBAL_ROOT_UID);
}

/* Ends by unlocking, so that a large object is not freed under the lock. */
static void erase_and_unlock(struct snapmod_object *object)
{
	hash_del(&object->name_node);
	xa_erase(&by_id, object->name_id);
	charge_owner(object, -1);
	memset(object->name, 0, sizeof(object->name));
	mutex_unlock(&names_lock);
	snapmod_object_put(object);
	module_put(THIS_MODULE);
}

/* Remove a name for the current task. */
int snapmod_name_remove(const char *name)
{
	struct snapmod_object *object;

	mutex_lock(&names_lock);
	object = lookup(name);
	if (IS_ERR(object) || object->by_kernel ||
	    !(uid_eq(current_fsuid(), object->uid) || capable(CAP_FOWNER))) {
		mutex_unlock(&names_lock);
		return IS_ERR(object) ? PTR_ERR(object) : -EPERM;
	}
	erase_and_unlock(object);
	return 0;
}

/* Give up a share in a name that kernel code published. It goes with the last. */
void snapmod_name_withdraw(struct snapmod_object *object)
{
	mutex_lock(&names_lock);
	if (--object->publishers)
		mutex_unlock(&names_lock);
	else
		erase_and_unlock(object);
}

int snapmod_name_next(u64 *cursor, char name[SNAPMOD_NAME_SIZE])
{
	struct snapmod_object *object;
	unsigned long id = *cursor;

	mutex_lock(&names_lock);
	object = xa_find(&by_id, &id, ULONG_MAX, XA_PRESENT);
	if (object) {
		memcpy(name, object->name, SNAPMOD_NAME_SIZE);
		*cursor = id + 1;
	}
	mutex_unlock(&names_lock);
	return object ? 0 : -ENOENT;
}

void snapmod_name_info(const struct snapmod_object *object, struct snapmod_info *info)
{
	mutex_lock(&names_lock);
	memcpy(info->name, object->name, SNAPMOD_NAME_SIZE);
	info->mode = object->mode;
	mutex_unlock(&names_lock);
}

/* No name is left by now, but a store that ran out of memory may have left empty nodes. */
void snapmod_names_exit(void)
{
	xa_destroy(&by_id);
	xa_destroy(&names_owned);
}
