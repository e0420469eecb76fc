/** POSIX threads and semaphores. */
export const THREADS = `
typedef union pthread_attr_t pthread_attr_t;
typedef union pthread_mutex_t pthread_mutex_t;
typedef union pthread_mutexattr_t pthread_mutexattr_t;
typedef union pthread_cond_t pthread_cond_t;
typedef union pthread_condattr_t pthread_condattr_t;
typedef union pthread_rwlock_t pthread_rwlock_t;
typedef union pthread_rwlockattr_t pthread_rwlockattr_t;
typedef union pthread_barrier_t pthread_barrier_t;
typedef union pthread_barrierattr_t pthread_barrierattr_t;
typedef union sem_t sem_t;
typedef int pthread_spinlock_t;

int pthread_create(pthread_t *thread, const pthread_attr_t *attr, void *(*start)(void *),
  void *arg); // *thread *attr
int pthread_join(pthread_t thread, void **result); // *result
int pthread_detach(pthread_t thread);
_Noreturn void pthread_exit(void *result);
pthread_t pthread_self(void);
int pthread_equal(pthread_t a, pthread_t b);
int pthread_cancel(pthread_t thread);
void pthread_testcancel(void);
int pthread_setcancelstate(int state, int *old_state); // *old_state
int pthread_setcanceltype(int type, int *old_type); // *old_type
int pthread_kill(pthread_t thread, int sig);
int pthread_sigmask(int how, const sigset_t *set, sigset_t *old_set); // *set *old_set
int pthread_once(pthread_once_t *once, void (*function)(void)); // *once
int pthread_atfork(void (*prepare)(void), void (*parent)(void), void (*child)(void));
int pthread_getname_np(pthread_t thread, char *name, size_t size); // name[size]
int pthread_getschedparam(pthread_t thread, int *policy, struct sched_param *param); // *policy *param
int pthread_setschedparam(pthread_t thread, int policy, const struct sched_param *param); // *param
int pthread_getcpuclockid(pthread_t thread, clockid_t *clock); // *clock
int pthread_key_create(pthread_key_t *key, void (*destroy)(void *)); // *key
int pthread_key_delete(pthread_key_t key);
void *pthread_getspecific(pthread_key_t key);
int pthread_setspecific(pthread_key_t key, const void *value);
int pthread_attr_init(pthread_attr_t *attr); // *attr
int pthread_attr_destroy(pthread_attr_t *attr); // *attr
int pthread_attr_getdetachstate(const pthread_attr_t *attr, int *state); // *attr *state
int pthread_attr_setdetachstate(pthread_attr_t *attr, int state); // *attr
int pthread_attr_getguardsize(const pthread_attr_t *attr, size_t *size); // *attr *size
int pthread_attr_setguardsize(pthread_attr_t *attr, size_t size); // *attr
int pthread_attr_getstacksize(const pthread_attr_t *attr, size_t *size); // *attr *size
int pthread_attr_setstacksize(pthread_attr_t *attr, size_t size); // *attr
int pthread_attr_getstack(const pthread_attr_t *attr, void **stack, size_t *size); // *attr *stack *size
int pthread_attr_setstack(pthread_attr_t *attr, void *stack, size_t size); // *attr
int pthread_attr_setinheritsched(pthread_attr_t *attr, int inherits); // *attr
int pthread_attr_setschedparam(pthread_attr_t *attr, const struct sched_param *param); // *attr *param
int pthread_attr_setschedpolicy(pthread_attr_t *attr, int policy); // *attr
int pthread_attr_setscope(pthread_attr_t *attr, int scope); // *attr
int pthread_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *attr); // *mutex *attr
int pthread_mutex_destroy(pthread_mutex_t *mutex); // *mutex
int pthread_mutex_lock(pthread_mutex_t *mutex); // *mutex
int pthread_mutex_trylock(pthread_mutex_t *mutex); // *mutex
int pthread_mutex_timedlock(pthread_mutex_t *mutex, const struct timespec *deadline); // *mutex *deadline
int pthread_mutex_unlock(pthread_mutex_t *mutex); // *mutex
int pthread_mutex_consistent(pthread_mutex_t *mutex); // *mutex
int pthread_mutexattr_init(pthread_mutexattr_t *attr); // *attr
int pthread_mutexattr_destroy(pthread_mutexattr_t *attr); // *attr
int pthread_mutexattr_gettype(const pthread_mutexattr_t *attr, int *type); // *attr *type
int pthread_mutexattr_settype(pthread_mutexattr_t *attr, int type); // *attr
int pthread_mutexattr_setprotocol(pthread_mutexattr_t *attr, int protocol); // *attr
int pthread_mutexattr_setpshared(pthread_mutexattr_t *attr, int shared); // *attr
int pthread_mutexattr_setrobust(pthread_mutexattr_t *attr, int robust); // *attr
int pthread_cond_init(pthread_cond_t *cond, const pthread_condattr_t *attr); // *cond *attr
int pthread_cond_destroy(pthread_cond_t *cond); // *cond
int pthread_cond_signal(pthread_cond_t *cond); // *cond
int pthread_cond_broadcast(pthread_cond_t *cond); // *cond
int pthread_cond_wait(pthread_cond_t *cond, pthread_mutex_t *mutex); // *cond *mutex
int pthread_cond_timedwait(pthread_cond_t *cond, pthread_mutex_t *mutex,
  const struct timespec *deadline); // *cond *mutex *deadline
int pthread_cond_clockwait(pthread_cond_t *cond, pthread_mutex_t *mutex, clockid_t clock,
  const struct timespec *deadline); // *cond *mutex *deadline
int pthread_condattr_init(pthread_condattr_t *attr); // *attr
int pthread_condattr_destroy(pthread_condattr_t *attr); // *attr
int pthread_condattr_setclock(pthread_condattr_t *attr, clockid_t clock); // *attr
int pthread_condattr_setpshared(pthread_condattr_t *attr, int shared); // *attr
int pthread_rwlock_init(pthread_rwlock_t *lock, const pthread_rwlockattr_t *attr); // *lock *attr
int pthread_rwlock_destroy(pthread_rwlock_t *lock); // *lock
int pthread_rwlock_rdlock(pthread_rwlock_t *lock); // *lock
int pthread_rwlock_tryrdlock(pthread_rwlock_t *lock); // *lock
int pthread_rwlock_timedrdlock(pthread_rwlock_t *lock, const struct timespec *deadline); // *lock *deadline
int pthread_rwlock_wrlock(pthread_rwlock_t *lock); // *lock
int pthread_rwlock_trywrlock(pthread_rwlock_t *lock); // *lock
int pthread_rwlock_timedwrlock(pthread_rwlock_t *lock, const struct timespec *deadline); // *lock *deadline
int pthread_rwlock_unlock(pthread_rwlock_t *lock); // *lock
int pthread_rwlockattr_init(pthread_rwlockattr_t *attr); // *attr
int pthread_rwlockattr_destroy(pthread_rwlockattr_t *attr); // *attr
int pthread_barrier_init(pthread_barrier_t *barrier, const pthread_barrierattr_t *attr,
  unsigned count); // *barrier
int pthread_barrier_destroy(pthread_barrier_t *barrier); // *barrier
int pthread_barrier_wait(pthread_barrier_t *barrier); // *barrier
int pthread_spin_init(pthread_spinlock_t *lock, int shared); // *lock
int pthread_spin_destroy(pthread_spinlock_t *lock); // *lock
int pthread_spin_lock(pthread_spinlock_t *lock); // *lock
int pthread_spin_trylock(pthread_spinlock_t *lock); // *lock
int pthread_spin_unlock(pthread_spinlock_t *lock); // *lock
int sem_init(sem_t *sem, int shared, unsigned value); // *sem
int sem_destroy(sem_t *sem); // *sem
sem_t *sem_open(const char *name, int flags, ...); // optional=2
int sem_close(sem_t *sem);
int sem_unlink(const char *name);
int sem_wait(sem_t *sem); // *sem
int sem_trywait(sem_t *sem); // *sem
int sem_timedwait(sem_t *sem, const struct timespec *deadline); // *sem *deadline
int sem_clockwait(sem_t *sem, clockid_t clock, const struct timespec *deadline); // *sem *deadline
int sem_post(sem_t *sem); // *sem
int sem_getvalue(sem_t *sem, int *value); // *sem *value
`;
