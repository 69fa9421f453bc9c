// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A handle of layout 2 points to functions of the copy of the library that opened it, and any
 * other copy may call them. So dlclose() must leave that copy in place. The shared library is
 * linked to stay. This is for a plugin that contains the static one.
 */
#include <dlfcn.h>
#include <link.h>
#include <sys/auxv.h>

#include "private.h"
#include "uncancelled.h"

/* Before glibc 2.34 these are in libdl. A process that lacks it unloads nothing. */
#pragma weak dladdr
#pragma weak dlsym

/* The linker's name for the start of the file that we are linked into. */
extern internal const ElfW(Ehdr) __ehdr_start;

static bool can_be_unloaded(void)
{
#ifdef LIBSNAPMOD_SHARED
	return false;
#else
	bool in_program = (uintptr_t)&__ehdr_start + __ehdr_start.e_phoff == getauxval(AT_PHDR);

	return !in_program && dladdr && dlsym;
#endif
}

void libsnapmod_stay_loaded(void)
{
	static bool stays;
	typeof(dlopen) *open_again;
	Dl_info plugin;

	if (__atomic_load_n(&stays, __ATOMIC_RELAXED) || !can_be_unloaded())
		return;
	/* Naming it would make the linker warn of it in each static program. */
	open_again = dlsym(RTLD_DEFAULT, "dlopen");
	/* A reference that is never dropped. RTLD_NODELETE can abort glibc in a destructor. */
	if (open_again && dladdr(&stays, &plugin) &&
	    uncancelled(open_again(plugin.dli_fname, RTLD_LAZY | RTLD_NOLOAD)))
		__atomic_store_n(&stays, true, __ATOMIC_RELAXED);
}
