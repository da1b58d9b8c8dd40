'use client';
import { ChakraProvider, defaultSystem } from '@chakra-ui/react';

export const Provider = ({ children }) => <ChakraProvider value={defaultSystem}>{children}</ChakraProvider>;
