"""Getting from one orbit to another: free connections, and transfers with burns."""
