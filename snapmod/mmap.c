// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Mapping an object's areas. A mapping holds its file, and so the object. */
#include "core/handle.h"
#include "mmap.h"

static struct snapmod_table *table_of(struct file *file)
{
	const struct snapmod_handle *handle = file->private_data;

	return handle->table;
}

/* The area that holds all these pages, or NULL. */
static const struct snapmod_area *find_area(struct file *file, pgoff_t page, unsigned long pages)
{
	const struct snapmod_area *area = table_of(file)->areas;
	int i;

	for (i = 0; i < SNAPMOD_REGIONS; i++, area++) {
		pgoff_t first = area->region.offset >> PAGE_SHIFT;
		pgoff_t end = first + (area->region.size >> PAGE_SHIFT);

		if (page >= first && page < end && pages <= end - page)
			return area;
	}
	return NULL;
}

static vm_fault_t mapping_fault(struct vm_fault *vmf)
{
	const struct snapmod_area *area = find_area(vmf->vma->vm_file, vmf->pgoff, 1);
	struct snapmod_table *table = table_of(vmf->vma->vm_file);
	u64 offset = (u64)vmf->pgoff << PAGE_SHIFT;
	void *address = area ? snapmod_table_address(table, offset) : NULL;

	if (!address)
		return VM_FAULT_SIGBUS;
	vmf->page = vmalloc_to_page(address);
	get_page(vmf->page);
	return 0;
}

static const struct vm_operations_struct mapping_ops = {
	.fault = mapping_fault,
};

int snapmod_mmap(struct file *file, struct vm_area_struct *vma)
{
	const struct snapmod_area *area = find_area(file, vma->vm_pgoff, vma_pages(vma));

	if (!area || !(vma->vm_flags & VM_MAYSHARE))
		return -EINVAL;
	if (!area->writable && vma->vm_flags & VM_WRITE)
		return -EACCES;
	/* Without VM_DONTEXPAND, mremap() could stretch a writable area over the next. */
	vm_flags_mod(vma, VM_DONTEXPAND | VM_DONTDUMP, area->writable ? 0 : VM_MAYWRITE);
	vma->vm_ops = &mapping_ops;
	return 0;
}
