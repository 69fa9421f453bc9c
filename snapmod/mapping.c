// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Mapping an object's cells and marks. A mapping holds its file, and so the object. */
#include <linux/vmalloc.h>

#include "file.h"

static bool region_holds(const struct snapmod_region *region, pgoff_t page, unsigned long pages)
{
	pgoff_t first = region->offset >> PAGE_SHIFT, end = first + (region->size >> PAGE_SHIFT);

	return page >= first && page < end && pages <= end - page;
}

static vm_fault_t mapping_fault(struct vm_fault *vmf)
{
	const struct snapmod *s = vmf->vma->vm_file->private_data;
	const struct snapmod_object *object = s->object;
	u64 offset = (u64)vmf->pgoff << PAGE_SHIFT;
	void *address;

	if (region_holds(&object->cells, vmf->pgoff, 1))
		address = (void *)object->engine.user_cells + (offset - object->cells.offset);
	else if (region_holds(&object->marks, vmf->pgoff, 1))
		address = (void *)object->engine.marks + (offset - object->marks.offset);
	else
		return VM_FAULT_SIGBUS;
	vmf->page = vmalloc_to_page(address);
	get_page(vmf->page);
	return 0;
}

static const struct vm_operations_struct mapping_ops = {
	.fault = mapping_fault,
};

int snapmod_file_mmap(struct file *file, struct vm_area_struct *vma)
{
	const struct snapmod *s = file->private_data;
	vm_flags_t forbidden = 0;

	if (!(vma->vm_flags & VM_MAYSHARE))
		return -EINVAL;
	if (region_holds(&s->object->marks, vma->vm_pgoff, vma_pages(vma))) {
		if (vma->vm_flags & VM_WRITE)
			return -EACCES;
		forbidden = VM_MAYWRITE;
	} else if (!region_holds(&s->object->cells, vma->vm_pgoff, vma_pages(vma))) {
		return -EINVAL;
	}
	/* Without VM_DONTEXPAND, mremap() could stretch writable cells over the marks. */
	snapmod_vm_flags_mod(vma, VM_DONTEXPAND | VM_DONTDUMP, forbidden);
	vma->vm_ops = &mapping_ops;
	return 0;
}
