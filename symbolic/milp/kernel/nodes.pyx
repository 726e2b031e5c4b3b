"""The open nodes of one worker."""

cimport cython
from libc.math cimport INFINITY
from libc.stdlib cimport free
from libc.string cimport memcpy

from .storage cimport resized


# Past this many bytes new nodes go on a stack: the search turns depth first and stops growing.
cdef size_t HEAP_BYTES = 400 << 20


cdef inline bint precedes(Node *a, Node *b) noexcept nogil:
    # Among equal bounds the oldest comes first, so that no endless branch starves the others.
    return a.bound < b.bound or (a.bound == b.bound and a.age < b.age)


@cython.final
cdef class NodeQueue:
    def __dealloc__(self):
        self.discard_heap()
        while self.count:
            self.pop()
        free(self.taken)
        free(self.heap)

    cdef void discard_heap(self) noexcept nogil:
        while self.heaped:
            self.heaped -= 1
            self.count -= 1
            self.size -= self.heap[self.heaped].size
            free(self.heap[self.heaped])

    cdef int push(
        self, double bound, Origin origin, const Change *changes, int change_count,
        const char *basis, int basis_size,
    ) except -1 nogil:
        cdef size_t size = sizeof(Node) + change_count * sizeof(Change) + basis_size
        cdef size_t place = self.heaped
        cdef Node *node
        if self.heaped == self.room:
            self.heap = <Node **> resized(self.heap, (2 * self.room + 64) * sizeof(Node *))
            self.room = 2 * self.room + 64
        node = <Node *> resized(NULL, size)
        node.bound, node.age, node.origin = bound, self.age, origin
        node.below, node.size, node.change_count = self.stack, size, change_count
        memcpy(changes_of(node), changes, change_count * sizeof(Change))
        memcpy(basis_of(node), basis, basis_size)
        self.age += 1
        self.count += 1
        self.size += size
        if self.size > HEAP_BYTES:
            self.stack = node
            return 0
        self.heaped += 1
        while place and precedes(node, self.heap[(place - 1) // 2]):
            self.heap[place] = self.heap[(place - 1) // 2]
            place = (place - 1) // 2
        self.heap[place] = node
        return 0

    cdef Node *pop(self) noexcept nogil:
        cdef size_t child, place = 0
        cdef Node *last
        free(self.taken)
        if self.stack != NULL:
            self.taken = self.stack
            self.stack = self.stack.below
        else:
            self.taken = self.heap[0]
            self.heaped -= 1
            last = self.heap[self.heaped]
            while (child := 2 * place + 1) < self.heaped:
                if child + 1 < self.heaped and precedes(self.heap[child + 1], self.heap[child]):
                    child += 1
                if not precedes(self.heap[child], last):
                    break
                self.heap[place] = self.heap[child]
                place = child
            self.heap[place] = last
        self.count -= 1
        self.size -= self.taken.size
        return self.taken

    cdef double least_bound(self) noexcept nogil:
        cdef double least = self.heap[0].bound if self.heaped else INFINITY
        cdef Node *node = self.stack
        while node != NULL:
            least = min(least, node.bound)
            node = node.below
        return least
