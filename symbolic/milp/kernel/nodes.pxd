cimport cython


cdef struct Change:
    int variable
    bint is_upper
    double bound


cdef struct Origin:  # the branching that made a node, for the pseudo-costs
    int variable  # or −1
    bint up
    double distance, objective


cdef struct Node:  # followed in memory by its changes and its basis
    double bound
    long long age
    Origin origin
    Node *below
    size_t size
    int change_count


cdef inline Change *changes_of(Node *node) noexcept nogil:
    return <Change *> (node + 1)


cdef inline char *basis_of(Node *node) noexcept nogil:
    return <char *> (changes_of(node) + node.change_count)


@cython.final
cdef class NodeQueue:
    cdef Node **heap
    cdef Node *stack
    cdef Node *taken  # the latest node popped; it is freed by the next pop
    cdef size_t count, heaped, room, size
    cdef long long age

    cdef void discard_heap(self) noexcept nogil
    cdef int push(
        self, double bound, Origin origin, const Change *changes, int change_count,
        const char *basis, int basis_size,
    ) except -1 nogil
    cdef Node *pop(self) noexcept nogil
    cdef double least_bound(self) noexcept nogil
