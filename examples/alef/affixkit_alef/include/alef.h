/* The library of every Alef program. The run time defines all that is declared here. */
#ifndef ALEF_H
#define ALEF_H

/* Writes to standard output, with the verbs %d, %x, %c, %s and %%. The result counts the bytes. */
int	print(byte*, ...);

int	strlen(byte*);
int	strcmp(byte*, byte*);

/* Zeroed storage, or nil if there is not enough. */
void*	malloc(int);
void	free(void*);

/* Ends the whole program: well for nil or an empty string, and otherwise with the string as its message. */
void	exits(byte*);

/* While a task waits for a Lock that another proc holds, its whole proc waits. */
adt Lock
{
	void	*state[3];

	void	lock(*Lock);
	void	unlock(*Lock);
	int	canlock(*Lock);
};

/* While a task waits for a QLock, the other tasks of its proc run. */
adt QLock
{
	Lock	queue;

	void	lock(*QLock);
	void	unlock(*QLock);
	int	canlock(*QLock);
};

#endif
